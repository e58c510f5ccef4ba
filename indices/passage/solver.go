package passage

import "math"

// Exact is what the model itself says of the time T that a fall takes, without the
// approximation of eq. 6.
type Exact struct {
	// Risk is P(T <= horizon), within 0.002. Mean and Variance are the moments of T, in days
	// and days squared. Recovery is the mean time from Low up to High or above, in days.
	Risk, Mean, Variance, Recovery float64
}

// Solver solves the model's backward equation. It holds scratch space, so it is for one
// goroutine. The zero value is ready.
type Solver struct {
	edges []float64
	slabs []slab
}

// Solve returns the true risk of the fall within horizon days, its mean and variance, and
// the mean time of recovery. It uses no random numbers, and allocates only to grow its scratch.
//
// Everything is NaN if the bucket fails Check or the levels are not -Inf < Low <= High <= 0.
// A single result is NaN if it overflows or cannot be resolved, which takes a level far
// into a tail: the variance is the first to go, at a low percentile of about 1e-150.
func (s *Solver) Solve(f Fall, horizon float64) Exact {
	nan := math.NaN()
	if !f.wellPosed() {
		return Exact{nan, nan, nan, nan}
	}
	e := Exact{s.risk(f, horizon), nan, nan, nan}
	if f.High == f.Low {
		return Exact{Risk: e.Risk}
	}
	m, eta := f.scaled(), f.eta()
	if high, ok := s.layPanels(m, f.Low, f.High); ok {
		mean, variance := m.moments(s.edges, high)
		e.Mean = finiteOrNaN(f.MinTime() + mean/eta)
		e.Variance = finiteOrNaN(variance / eta / eta)
		e.Recovery = finiteOrNaN(m.recovery(s.edges[:high+1]) / eta)
	}
	return e
}

func (f Fall) wellPosed() bool {
	return f.Check() == nil && f.Low <= f.High && f.High <= 0 && !math.IsInf(f.Low, -1)
}

func finiteOrNaN(v float64) float64 {
	if math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

// maxPieces bounds the panels and the slabs, and so the time and memory of a solution.
const maxPieces = 4000

// scaledBucket is the model in y = ln x, with time in units of 1/eta. There y falls at unit
// speed, rains come at the rate k = lambda/eta, and a rain that is raising y ends at the rate
// z = gamma x. The steady density of y is proportional to exp(g), with g = k y - z.
type scaledBucket struct{ k, gamma float64 }

func (b Bucket) scaled() scaledBucket { return scaledBucket{b.Frequency / b.eta(), b.gamma()} }

func (m scaledBucket) z(y float64) float64 { return m.gamma * math.Exp(y) }

// gain returns z(y+h) - z(y), without cancellation, and even if z(y) underflows.
func (m scaledBucket) gain(y, h float64) float64 { return -m.z(y+h) * math.Expm1(-h) }
