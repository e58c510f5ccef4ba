package passage

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const panelOrder = 10

// panelValues holds a function at the Gauss-Legendre nodes of a panel.
type panelValues [panelOrder]float64

func (a *panelValues) dot(b *panelValues) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// panelRule integrates over 0..1 by weight, and from 0 to node i by upTo[i].
var panelRule = func() (r struct {
	node, weight panelValues
	upTo         [panelOrder]panelValues
}) {
	quad.Legendre{}.FixedLocations(r.node[:], r.weight[:], 0, 1)
	for i, end := range r.node {
		for j := range r.node {
			for n, t := range r.node {
				lagrange := 1.0
				for l, other := range r.node {
					if l != j {
						lagrange *= (end*t - other) / (r.node[j] - other)
					}
				}
				r.upTo[i][j] += end * r.weight[n] * lagrange
			}
		}
	}
	return r
}()

// layPanels cuts y into panels on which exp(g) and z are nearly polynomials. The edges run
// from low, through high at the index returned, to a full bucket or to where the steady
// density has become negligible.
func (s *Solver) layPanels(m scaledBucket, low, high float64) (highEdge int, ok bool) {
	const negligible = 36 // the drop in g from its peak above high
	s.edges = append(s.edges[:0], low)
	for y, drop := low, 0.0; y < 0 && drop < negligible; {
		z := m.z(y)
		h := min(2/math.Abs(m.k-z), 1/math.Sqrt(z), max(1, -(y+math.Log(m.gamma))/3))
		next := min(y+h, 0)
		if y < high {
			next, highEdge = min(next, high), len(s.edges)
		} else {
			drop = max(0, drop+m.gain(y, next-y)-m.k*(next-y))
		}
		if !(next > y) || len(s.edges) > maxPieces {
			return 0, false
		}
		y = next
		s.edges = append(s.edges, y)
	}
	return highEdge, true
}

// moments returns the mean of the delay that rain adds to the fall from edges[high] to
// edges[0], and its variance.
//
// The fall passes every level on its way, so it is a sum of independent delays. A rain at y
// brings one whose first two moments solve the backward equation as
//
//	d1(y) = integral from y to 0 of exp(g(v) - g(y)) dv
//	d2(y) = integral from y to 0 of exp(g(v) - g(y)) 2 d1(v) (1 + k d1(v)) dv
//
// and the mean and the variance are the integrals of k d1 and k d2 over the fall.
func (m scaledBucket) moments(edges []float64, high int) (mean, variance float64) {
	r := &panelRule
	var top1, top2 float64
	for p := len(edges) - 1; p > 0; p-- {
		top, h := edges[p], edges[p]-edges[p-1]
		z := m.z(top)
		// The nodes run down from the top, and the density is relative to that at the top.
		densityAt := func(down float64) float64 { return math.Exp(-m.k*down - z*math.Expm1(-down)) }
		var density, source, d1, d2 panelValues
		for i, t := range r.node {
			density[i] = densityAt(t * h)
		}
		for i := range d1 {
			d1[i] = (top1 + h*r.upTo[i].dot(&density)) / density[i]
			source[i] = 2 * density[i] * d1[i] * (1 + m.k*d1[i])
		}
		if p <= high {
			for i := range d2 {
				d2[i] = (top2 + h*r.upTo[i].dot(&source)) / density[i]
			}
			mean += m.k * h * r.weight.dot(&d1)
			variance += m.k * h * r.weight.dot(&d2)
		}
		bottom := densityAt(h)
		top1 = (top1 + h*r.weight.dot(&density)) / bottom
		top2 = (top2 + h*r.weight.dot(&source)) / bottom
	}
	return mean, variance
}
