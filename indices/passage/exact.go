package passage

import (
	"math"
	"math/cmplx"
	"slices"
)

// risk returns P(T <= horizon). T is MinTime plus a delay, which is 0 if no rain comes. That
// atom is taken exactly, and the rest by inverting the delay's Laplace transform with Euler
// summation (the Fourier-series method of Abate and Whitt), whose cost does not grow with
// the horizon.
func (s *Solver) risk(f Fall, horizon float64) float64 {
	const (
		damping   = 12 // aliasing adds at most exp(-damping)
		terms     = 32 // a kink in the law, from overflow, costs about 0.04/terms
		averaged  = 12 // the further partial sums that Euler summation averages
		tolerance = 0.004
	)
	spare, atom := horizon-f.MinTime(), math.Exp(-f.Frequency*f.MinTime())
	switch {
	case math.IsNaN(spare):
		return spare
	case spare < 0:
		return 0
	case spare == 0 || f.High == f.Low:
		return atom
	case math.IsInf(spare, 1):
		return 1
	}
	m, t := f.scaled(), spare*f.eta()
	// A path that climbs t above High is late, so a lid well above that changes nothing.
	if !s.laySlabs(m, f.Low, f.High, min(0, f.High+2*t)) {
		return math.NaN()
	}
	var partial [terms + averaged + 1]float64
	sum, sign := 0.0, math.Exp(damping/2)
	for n := range partial {
		p := complex(damping/2, math.Pi*float64(n))
		term := sign * real((m.delayTransform(s.slabs, p*complex(1/t, 0))-complex(atom, 0))/p)
		if n == 0 {
			term /= 2
		}
		sum, sign = sum+term, -sign
		partial[n] = sum
	}
	fine, coarse := binomialMean(partial[terms:]), binomialMean(partial[terms/2:][:averaged+1])
	if !(math.Abs(fine-coarse) < tolerance) {
		return math.NaN()
	}
	return min(1, atom+max(0, fine))
}

func binomialMean(values []float64) (mean float64) {
	n := len(values) - 1
	weight := math.Ldexp(1, -n)
	for i, v := range values {
		mean += weight * v
		weight *= float64(n-i) / float64(i+1)
	}
	return mean
}

// slab is a stretch of y over which z is held at its mean. That leaves exact the chance that
// a rain carries y from any edge past any other, and the result is still the transform of a
// probability law, so inverting it does not amplify the error.
type slab struct {
	width, z float64
	// inFall is whether it lies between Low and High.
	inFall bool
}

// laySlabs cuts y into slabs from low up to lid, or to where the steady density is negligible.
func (s *Solver) laySlabs(m scaledBucket, low, high, lid float64) (ok bool) {
	const (
		spacing    = 0.04 // in sqrt(z); g is then off by at most spacing^2/2
		dry        = 1e-7 // a z so small that next to no rain ends below it
		negligible = 14   // the drop in g from its peak above high
	)
	s.slabs = s.slabs[:0]
	for y, drop := low, 0.0; y < lid && drop < negligible; {
		z := m.z(y)
		h := min(1, 2*math.Log1p(spacing*math.Exp(drop/4)/math.Sqrt(z)))
		h = max(h, math.Log(dry/m.gamma)-y)
		next := min(y+min(h, 2/math.Abs(m.k-z)), lid)
		if y < high {
			next = min(next, high)
		}
		if !(next > y) || len(s.slabs) > maxPieces {
			return false
		}
		h = next - y
		gain := m.gain(y, h)
		if y >= high {
			drop = max(0, drop+gain-m.k*h)
		}
		s.slabs = append(s.slabs, slab{h, gain / h, y < high})
		y = next
	}
	return true
}

// delayTransform returns E exp(-s (T - MinTime)), in one sweep down from the lid.
//
// Let u(y) be E exp(-s T) from y, and w be u less its mean just after a rain. As the depths
// are exponential, the backward equation is
//
//	-u' = s u + k w,   -w' = s u + (k - z) w
//
// with w = 0 at the lid, where rain runs off. Each slab is crossed by the exact exponential
// of that system, less the shift s. Only d = w/u is carried, so nothing overflows.
func (m scaledBucket) delayTransform(slabs []slab, s complex128) complex128 {
	k := complex(m.k, 0)
	transform, d := complex(1, 0), complex(0, 0)
	for _, c := range slices.Backward(slabs) {
		h, b := complex(c.width, 0), complex(m.k-c.z, 0)-s
		// The eigenvalues are mu and mu - q.
		q := cmplx.Sqrt(b*b + 4*k*s)
		mu := (b + q) * 0.5
		if real(b)*real(q)+imag(b)*imag(q) < 0 {
			mu = 2 * k * s / (q - b)
		}
		span := h * meanDecay(q*h)
		u := 1 + span*(k*d-mu)
		d = (d + span*(s+(b-mu)*d)) / u
		if c.inFall {
			transform *= cmplx.Exp(-mu*h) / u
		}
	}
	return transform
}

// meanDecay returns (1 - exp(-a))/a.
func meanDecay(a complex128) complex128 {
	if math.Abs(real(a))+math.Abs(imag(a)) < 1e-3 {
		return 1 - a*(1.0/2-a*(1.0/6-a*(1.0/24)))
	}
	return (1 - cmplx.Exp(-a)) / a
}
