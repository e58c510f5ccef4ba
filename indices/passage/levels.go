package passage

import "math"

// Fall returns the passage between two percentiles of the steady state (eq. 3 and 4), for
// 0 < lowPercentile < highPercentile < 100. Percentiles within about 1e-4 of each other or
// of 100 can leave fewer than six good digits in the times. The levels can be NaN if the bucket
// holds more than 1e10 mean rains.
func (b Bucket) Fall(highPercentile, lowPercentile float64) Fall {
	law := b.steadyLaw()
	start := law.point(law.mode)
	high, last := law.level(highPercentile, start)
	if last.s < start.s {
		start = last
	}
	low, _ := law.level(lowPercentile, start)
	return Fall{Bucket: b, High: high, Low: min(low, high)}
}

// A steadyLaw is eq. 3 as a law of s = ln x <= 0. With z = gamma x, its density is
// proportional to g(s) = exp(shape s - z). Every g, and every mass under it, is in units of
// g(mode), which keeps them in range.
type steadyLaw struct {
	shape, gamma float64 // shape is lambda/eta
	mode, modeZ  float64 // s and z where g is greatest
	total        float64 // the mass below the brim, s = 0
	spilt        float64 // the mass that g has above it; set only if gamma > shape + 1
}

func (b Bucket) steadyLaw() steadyLaw {
	shape, gamma := b.Frequency/b.eta(), b.gamma()
	l := steadyLaw{shape: shape, gamma: gamma, modeZ: min(shape, gamma)}
	if gamma <= shape {
		l.total = lowerGammaRatio(shape, gamma)
		return l
	}
	l.mode = math.Log(shape / gamma)
	logG := shape - gamma - shape*l.mode // at the brim
	if l.mode > -0.1 {
		logG, _ = l.at(0)
	}
	if gamma <= shape+1 {
		l.total = math.Exp(logG) * lowerGammaRatio(shape, gamma)
		return l
	}
	if logG > -100 { // a smaller tail is lost in rounding
		l.spilt = math.Exp(logG) * upperGammaRatio(shape, gamma)
	}
	l.total = scaledGammaFunction(shape) - l.spilt
	return l
}

// at returns ln g(s), and z.
func (l *steadyLaw) at(s float64) (logG, z float64) {
	d := s - l.mode
	if math.Abs(d) < 0.1 { // z - modeZ would cancel
		rise := l.modeZ * math.Expm1(d)
		return l.shape*d - rise, min(l.modeZ+rise, l.gamma)
	}
	z = l.gamma * math.Exp(s)
	return l.shape*d - (z - l.modeZ), z
}

// A steadyPoint holds z, ln P of eq. 4 and its derivative, at s.
type steadyPoint struct{ s, z, logP, slope float64 }

func (l *steadyLaw) point(s float64) steadyPoint {
	if s == 0 && l.mode == 0 {
		return steadyPoint{z: l.gamma, slope: 1 / l.total}
	}
	logG, z := l.at(s)
	if z <= l.shape+1 {
		ratio := lowerGammaRatio(l.shape, z)
		return steadyPoint{s, z, logG + math.Log(ratio/l.total), 1 / ratio}
	}
	g := math.Exp(logG)
	above := g*upperGammaRatio(l.shape, z) - l.spilt
	return steadyPoint{s, z, math.Log1p(-above / l.total), g / (l.total - above)}
}

// millsRatio returns 1 - P(s) over the density at s, and z.
func (l *steadyLaw) millsRatio(s float64) (r, z float64) {
	logG, z := l.at(s)
	if z <= l.shape+1 {
		return max(0, l.total*math.Exp(-logG)-lowerGammaRatio(l.shape, z)), z
	}
	r = upperGammaRatio(l.shape, z)
	if logG > -50 {
		return max(0, r-l.spilt*math.Exp(-logG)), z
	}
	logBrim, _ := l.at(0) // this far out, even a spilt mass that was dropped counts
	return max(0, r-math.Exp(logBrim-logG)*upperGammaRatio(l.shape, l.gamma)), z
}

// level returns the s at a percentile, and the last point that it tried. The search must
// start no higher than the mode, above which ln P can be too flat. Since ln P is concave,
// Newton's method converges; short steps take Householder's fourth-order form.
func (l *steadyLaw) level(percentile float64, p steadyPoint) (s float64, last steadyPoint) {
	target := math.Log(percentile) - 2*math.Ln10
	if percentile > 50 {
		target = math.Log1p((percentile - 100) / 100)
	}
	for range 100 { // reached only where rounding in ln P is coarser than the tolerance
		// These are the second and third derivatives of ln P, over the first.
		second := l.shape - p.z - p.slope
		third := second*(second-p.slope) - p.z
		step := (target - p.logP) / p.slope
		size := math.Abs(step) * max(1, math.Abs(second), math.Sqrt(math.Abs(third)))
		if size < 1 && second*step > -0.5 {
			step *= (1 + second*step/2) / (1 + step*(second+third*step/6))
		}
		s = min(p.s+step, 0)
		if !(size > 1e-3) { // the error left is about size^4
			break
		}
		p = l.point(s)
	}
	return s, p
}
