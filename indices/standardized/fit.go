package standardized

import "math"

// Fitter fits a model to samples. It reuses its scratch space, so it is for one
// goroutine.
type Fitter struct {
	Model
	kept   []float32
	sorter sorter
}

// Fit fits the model to a sample, leaving out NaNs. If it cannot, it returns one of
// this package's errors, and a fit whose deviates are all NaN.
func (f *Fitter) Fit(sample []float32) (Fit, error) {
	fit, err := f.fit(sample)
	if sum := float64(fit.Location + fit.Scale + fit.Shape); err == nil && (!(fit.Scale > 0) || sum-sum != 0) {
		err = ErrNoSpread
	}
	if err != nil {
		return Fit{nan, nan, nan, nan}, err
	}
	return fit, nil
}

func (f *Fitter) fit(sample []float32) (fit Fit, err error) {
	kept, notPositive, differ := f.kept[:0], 0, false
	for _, v := range sample {
		if v <= 0 {
			notPositive++
		}
		if v > 0 || v <= 0 && f.Zeros == ZerosOrdinary {
			kept = append(kept, v)
			differ = differ || v != kept[0]
		}
	}
	f.kept = kept
	zeros := notPositive
	if f.Zeros == ZerosOrdinary {
		zeros = 0
	}
	const fewest = 4 // for three L-moments, with one to spare
	switch isGamma := f.Distribution == GammaThom || f.Distribution == GammaLMoments; {
	case len(kept)+zeros < max(f.MinValues, fewest):
		return fit, ErrFewValues
	case f.Distribution == LogNormal && notPositive > 0, isGamma && notPositive > zeros:
		return fit, ErrZeros
	case len(kept) < fewest:
		return fit, ErrMostlyDry
	case !differ:
		return fit, ErrNoSpread
	}

	var location, scale, shape float64
	switch f.Distribution {
	case GammaThom:
		scale, shape = thom(kept)
	case LogNormal:
		location, scale = logMoments(kept)
	case GammaLMoments:
		scale, shape = f.sorter.lMoments(kept).gamma()
	case LogLogistic:
		location, scale, shape = f.sorter.lMoments(kept).logistic()
	case PearsonIII:
		location, scale, shape = f.sorter.lMoments(kept).pearson()
	}
	return Fit{float32(location), float32(scale), float32(shape), float32(zeros) / float32(len(kept)+zeros)}, nil
}

// thom is Thom's (1958) estimator, from A = ln(mean) - mean(ln x).
func thom(sample []float32) (scale, shape float64) {
	n, sum := float64(len(sample)), 0.0
	for _, v := range sample {
		sum += float64(v)
	}
	// One logarithm serves a long product, which is kept clear of overflow.
	mean, product, logs := sum/n, 1.0, 0.0
	perMean := 1 / mean
	for _, v := range sample {
		if product *= float64(v) * perMean; product < 1e-200 || product > 1e200 {
			product, logs = 1, logs+math.Log(product)
		}
	}
	a := -(logs + math.Log(product)) / n
	shape = (1 + math.Sqrt(1+4*a/3)) / (4 * a)
	return mean / shape, shape
}

func logMoments(sample []float32) (mean, deviation float64) {
	origin, n := math.Log(float64(sample[0])), float64(len(sample))
	var sum, squares float64
	for _, v := range sample {
		d := math.Log(float64(v)) - origin
		sum, squares = sum+d, squares+d*d
	}
	return origin + sum/n, math.Sqrt((squares - sum*sum/n) / (n - 1))
}

// lMoments are the mean, the L-scale and the L-skewness. The estimators below are
// those of Hosking and Wallis (1997), appendix A.
type lMoments struct{ l1, l2, t3 float64 }

// lMoments sorts the sample in place.
func (s *sorter) lMoments(sample []float32) lMoments {
	s.sort(sample)
	var b0, b1, b2 float64
	origin, n := float64(sample[0]), float64(len(sample))
	for i, v := range sample {
		x, rank := float64(v)-origin, float64(i)
		b0, b1, b2 = b0+x, b1+x*rank, b2+x*rank*(rank-1)
	}
	b0, b1, b2 = b0/n, b1/(n*(n-1)), b2/(n*(n-1)*(n-2))
	l2, t3 := 2*b1-b0, (6*b2-6*b1+b0)/(2*b1-b0)
	if math.Abs(t3) > 1-1e-9 {
		l2 = 0 // all values but one are equal
	}
	return lMoments{origin + b0, l2, t3}
}

func (l lMoments) gamma() (scale, shape float64) {
	if c := l.l2 / l.l1; c < 0.5 {
		t := math.Pi * c * c
		shape = (1 - 0.3080*t) / (t * (1 + t*(-0.05812+t*0.01765)))
	} else {
		t := 1 - c
		shape = t * (0.7213 - 0.5947*t) / (1 + t*(-2.1817+t*1.2113))
	}
	return l.l1 / shape, shape
}

func (l lMoments) logistic() (xi, alpha, k float64) {
	if k = -l.t3; math.Abs(k) < nearlyNormal {
		return l.l1, l.l2, 0
	}
	s := k * math.Pi / math.Sin(k*math.Pi)
	alpha = l.l2 / s
	return l.l1 - alpha*(1-s)/k, alpha, k
}

func (l lMoments) pearson() (mean, deviation, skewness float64) {
	u := math.Abs(l.t3)
	if u <= nearlyNormal {
		return l.l1, l.l2 * math.SqrtPi, 0
	}
	t := 3 * math.Pi * u * u
	a := (1 + 0.2906*t) / (t * (1 + t*(0.1882+t*0.0442)))
	if t = 1 - u; u >= 1.0/3 {
		a = t * (0.36067 + t*(-0.59567+t*0.25361)) / (1 + t*(-2.78861+t*(2.56096-t*0.77045)))
	}
	ratio := 1 + 1/(8*a) // sqrt(a) Gamma(a) / Gamma(a + 1/2), for a large a
	if a < 1e4 {
		top, _ := math.Lgamma(a)
		bottom, _ := math.Lgamma(a + 0.5)
		ratio = math.Sqrt(a) * math.Exp(top-bottom)
	}
	return l.l1, l.l2 * math.SqrtPi * ratio, math.Copysign(2/math.Sqrt(a), l.t3)
}
