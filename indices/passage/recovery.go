package passage

import "math"

// recovery returns the mean time from the first edge up to the last or above. With
//
//	S(y) = integral from -Inf to y of z(v) exp(g(v) - g(y)) dv
//
// the backward equation gives (1 + S(high))/k plus the integral of S from low to high.
func (m scaledBucket) recovery(edges []float64) float64 {
	r := &panelRule
	bottom, sum := m.recoverySeries(edges[0]), 0.0
	for p, y := range edges[:len(edges)-1] {
		h := edges[p+1] - y
		var density, source, s panelValues
		for i, t := range r.node {
			density[i] = math.Exp(m.k*t*h - m.gain(y, t*h))
			source[i] = m.z(y+t*h) * density[i]
		}
		for i := range s {
			s[i] = (bottom + h*r.upTo[i].dot(&source)) / density[i]
		}
		sum += h * r.weight.dot(&s)
		bottom = (bottom + h*r.weight.dot(&source)) / math.Exp(m.k*h-m.gain(y, h))
	}
	return (1+bottom)/m.k + sum
}

// recoverySeries returns S(y) as z/(k+1) + z^2/((k+1)(k+2)) + ..., which takes about
// 9 sqrt(k) terms near the mode. It is NaN if a million are not enough.
func (m scaledBucket) recoverySeries(y float64) float64 {
	z, term, sum := m.z(y), 1.0, 0.0
	for n := 1.0; n < 1e6; n++ {
		term *= z / (m.k + n)
		sum += term
		if term <= 1e-17*sum {
			return sum
		}
	}
	return math.NaN()
}
