package standardized

import "math"

// Transform sets each deviate as Deviate does, within 1e-4, from tables. The two
// slices may be the same.
func (m Model) Transform(deviates, values []float32, f Fit) {
	deviates = deviates[:len(values)]
	const batch = 64
	var scratch [batch]float64
	for len(values) > 0 {
		n := min(batch, len(values))
		if z := scratch[:n]; m.unmixed(z, values[:n], f) {
			m.mix(deviates, z, values[:n], f)
		} else {
			for i, x := range values[:n] {
				deviates[i] = float32(m.Deviate(x, f))
			}
		}
		deviates, values = deviates[n:], values[n:]
	}
}

// unmixed sets the deviates that the distribution alone gives, without its zeros and
// without a limit. It reports false for a fit that the tables do not cover.
func (m Model) unmixed(z []float64, values []float32, f Fit) bool {
	location, perScale, shape := float64(f.Location), 1/float64(f.Scale), float64(f.Shape)
	if sum := location + perScale + shape; sum-sum != 0 {
		return false
	}
	z = z[:len(values)]
	switch {
	case m.Distribution == LogNormal:
		for i, x := range values {
			z[i] = (logarithm(float64(x)) - location) * perScale
		}
	case m.Distribution == LogLogistic && math.Abs(shape) >= nearlyNormal:
		table, perK := logitTable(), -1/shape
		for i, x := range values {
			z[i] = logarithm(1-shape*(float64(x)-location)*perScale) * perK
		}
		for i, y := range z {
			z[i] = table.deviate(y)
		}
	case m.Distribution == PearsonIII && math.Abs(shape) >= nearlyNormal:
		for i, x := range values {
			z[i] = 1 + (float64(x)-location)*perScale*shape/2
		}
		return gammaDeviates(z, 4/(shape*shape), math.Copysign(1, shape))
	case m.Distribution == GammaThom || m.Distribution == GammaLMoments:
		perMean := perScale / shape
		for i, x := range values {
			z[i] = float64(x) * perMean
		}
		return gammaDeviates(z, shape, 1)
	default:
		return false
	}
	return true
}

// mix brings in the zeros and the limit.
func (m Model) mix(deviates []float32, z []float64, values []float32, f Fit) {
	zero, q := nan, float64(f.Zeros)
	for i, x := range values {
		d := z[i]
		switch {
		case x != x:
			d = float64(x)
		case x <= 0 && m.Zeros != ZerosOrdinary:
			if zero != zero {
				zero = float32(m.Deviate(0, f))
			}
			d = float64(zero)
		case q > 0:
			tail := (1 - q) * math.Erfc(math.Abs(d)/math.Sqrt2) / 2
			odds := (q + tail) / (1 - q - tail)
			if d > 0 {
				odds = (1 - tail) / tail
			}
			d = logitTable().deviate(logarithm(odds))
		}
		if d*d > Limit*Limit {
			d = math.Copysign(Limit, d)
		}
		deviates[i] = float32(d)
	}
}
