// Package relate holds the statistics that set results against each other: changes,
// ensembles and correlations. It works on plain slices, in which NaN is missing, and
// imports only gonum and the standard library.
package relate

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// Correlation is Pearson's coefficient with its significance. What cannot be had is NaN.
type Correlation struct {
	R float64
	// P is the two-sided probability of so large an R between unrelated samples, by
	// Student's t for Effective independent pairs.
	P                float64
	Pairs, Effective float64
}

// flat is the share of a sample's sum of squares below which its variation is only
// the rounding of a float32.
const flat = 1e-13

func undefined(pairs int) Correlation {
	return Correlation{R: math.NaN(), P: math.NaN(), Pairs: float64(pairs), Effective: math.NaN()}
}

// test completes a correlation, of which so many parameters were fitted. P needs one
// degree of freedom.
func test(r float64, pairs int, effective float64, fitted int) Correlation {
	c := Correlation{R: max(-1, min(1, r)), P: math.NaN(), Pairs: float64(pairs), Effective: effective}
	if freedom := effective - float64(fitted); freedom >= 1 && r == r {
		c.P = mathext.RegIncBeta(freedom/2, 0.5, 1-c.R*c.R)
	}
	return c
}

// independence is the share of pairs that count, for two first-order autoregressions
// with lag-one autocorrelations a and b: (1 - ab) / (1 + ab), and at most 1.
func independence(a, b float64) float64 {
	product := max(0, min(1, a*b))
	return (1 - product) / (1 + product)
}

// Series correlates series in time. It keeps scratch space, so it is for one goroutine.
type Series struct {
	// Detrend takes each series' least-squares line out first, at the cost of a degree of freedom.
	Detrend bool

	t, x, y []float64
}

// Correlate uses the steps at which both series have a value. R is NaN if there are
// fewer than 3 (4 with Detrend), or if either series is constant.
func (s *Series) Correlate(x, y []float32) Correlation {
	s.t, s.x, s.y = s.t[:0], s.x[:0], s.y[:0]
	for t := range x {
		if x[t] == x[t] && y[t] == y[t] {
			s.t, s.x, s.y = append(s.t, float64(t)), append(s.x, float64(x[t])), append(s.y, float64(y[t]))
		}
	}
	n, fitted := len(s.t), 2
	if s.Detrend {
		fitted++
	}
	if n <= fitted || !s.centre(s.x) || !s.centre(s.y) {
		return undefined(n)
	}
	xx, yy := dot(s.x, s.x), dot(s.y, s.y)
	share := independence(dot(s.x[1:], s.x)/xx, dot(s.y[1:], s.y)/yy)
	return test(dot(s.x, s.y)/math.Sqrt(xx*yy), n, share*float64(n), fitted)
}

// centre takes out the mean or the line, and reports whether anything is left.
func (s *Series) centre(v []float64) bool {
	whole, level, slope := dot(v, v), 0.0, 0.0
	if s.Detrend {
		level, slope = stat.LinearRegression(s.t, v, nil, false)
	} else {
		level = stat.Mean(v, nil)
	}
	for i := range v {
		v[i] -= level + slope*s.t[i]
	}
	return dot(v, v) > flat*whole
}

// dot runs over the length of a.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
