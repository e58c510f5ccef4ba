package passage

import "math"

// Fall returns the passage between two percentiles of the steady state (eq. 3 and 4), for
// 0 < lowPercentile < highPercentile < 100. Percentiles within about 1e-6 of each other or
// of 100 leave fewer than six good digits in the times. The levels can be NaN if the bucket
// holds more than 1e10 mean rains.
func (b Bucket) Fall(highPercentile, lowPercentile float64) Fall {
	law := b.steadyLaw()
	high := law.level(highPercentile, law.mode)
	low := law.level(lowPercentile, min(high, law.mode))
	return Fall{Bucket: b, High: high, Low: min(low, high)}
}

// A steadyLaw is eq. 3 as a law of s = ln x <= 0. With z = gamma x, its density is
// proportional to g(s) = exp(shape s - z). Every g, and every mass under it, is in units of
// g(mode), which keeps them in range.
type steadyLaw struct {
	shape, gamma float64 // shape is lambda/eta
	mode, modeZ  float64 // s and z where g is greatest
	uncut        float64 // the mass if the bucket had no brim; set only if gamma > shape + 1
	spilt        float64 // the part of uncut that is above the brim
	logTotal     float64 // the logarithm of the mass below the brim
}

func (b Bucket) steadyLaw() steadyLaw {
	shape, gamma := b.Frequency/b.eta(), b.gamma()
	l := steadyLaw{shape: shape, gamma: gamma, modeZ: min(shape, gamma)}
	if shape < gamma {
		l.mode = math.Log(shape / gamma)
	}
	logG, _ := l.at(0)
	if gamma <= shape+1 {
		l.logTotal = logG + math.Log(lowerGammaRatio(shape, gamma))
		return l
	}
	l.uncut = scaledGammaFunction(shape)
	if logG > -100 { // a smaller tail is lost in rounding
		l.spilt = math.Exp(logG) * upperGammaRatio(shape, gamma)
	}
	l.logTotal = math.Log(l.uncut - l.spilt)
	return l
}

// at returns ln g(s), and z.
func (l *steadyLaw) at(s float64) (logG, z float64) {
	d := s - l.mode
	if math.Abs(d) < 0.1 {
		rise := l.modeZ * math.Expm1(d)
		return l.shape*d - rise, min(l.modeZ+rise, l.gamma)
	}
	z = l.gamma * math.Exp(s)
	return l.shape*d - (z - l.modeZ), z
}

// below returns ln P(s) of eq. 4, its derivative, and z.
func (l *steadyLaw) below(s float64) (logP, slope, z float64) {
	logG, z := l.at(s)
	if z <= l.shape+1 {
		ratio := lowerGammaRatio(l.shape, z)
		return logG + math.Log(ratio) - l.logTotal, 1 / ratio, z
	}
	g, total := math.Exp(logG), l.uncut-l.spilt
	above := g*upperGammaRatio(l.shape, z) - l.spilt
	return math.Log1p(-above / total), g / (total - above), z
}

// millsRatio returns 1 - P(s) over the density at s.
func (l *steadyLaw) millsRatio(s float64) float64 {
	logG, z := l.at(s)
	if z <= l.shape+1 {
		return max(0, math.Exp(l.logTotal-logG)-lowerGammaRatio(l.shape, z))
	}
	logBrim, _ := l.at(0)
	return max(0, upperGammaRatio(l.shape, z)-math.Exp(logBrim-logG)*upperGammaRatio(l.shape, l.gamma))
}

// level returns the s at a percentile, searching from an s no higher than the mode: above it
// ln P can be too flat. Since ln P is concave, Newton's method converges; Halley's correction
// is added once it is small.
func (l *steadyLaw) level(percentile, s float64) float64 {
	target := math.Log(percentile) - 2*math.Ln10
	if percentile > 50 {
		target = math.Log1p((percentile - 100) / 100)
	}
	for range 100 { // reached only where rounding in ln P is coarser than the tolerance
		logP, slope, z := l.below(s)
		step, bend := (target-logP)/slope, l.shape-z-slope
		if halley := step * bend / 2; math.Abs(halley) < 0.1 {
			step /= 1 + halley
		}
		s = min(s+step, 0)
		// The error left is about the cube of the step, measured in the law's own scale.
		if !(math.Abs(step)*(1+math.Abs(bend)+math.Sqrt(z)) > 2e-5) {
			break
		}
	}
	return s
}
