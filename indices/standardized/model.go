package standardized

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Distribution is a family of distributions, with the way that it is fitted.
type Distribution int

// The distributions. L-moments are the unbiased ones.
const (
	// GammaThom is the gamma distribution by Thom's estimator.
	GammaThom Distribution = iota
	// GammaLMoments is the gamma distribution by L-moments.
	GammaLMoments
	// LogNormal takes the mean and the standard deviation, with n - 1, of ln x.
	LogNormal
	// LogLogistic is the generalized logistic distribution by L-moments.
	LogLogistic
	// PearsonIII is the shifted gamma distribution by L-moments.
	PearsonIII
)

// Zeros says what a value of 0 means. Under the first two rules the distribution G
// is fitted to the positive values, and with q the sample's share of zeros a
// positive value has the probability q + (1 - q) G.
type Zeros int

// The rules for zeros. A negative value counts as 0 under the first two.
const (
	// ZerosHighest gives a zero the probability q.
	ZerosHighest Zeros = iota
	// ZerosCentred gives a zero the probability q/2.
	ZerosCentred
	// ZerosOrdinary takes 0 as a number like any other, as in P - PET.
	ZerosOrdinary
)

// Limit is the size of the largest deviate: beyond it, a probability in float64
// cannot be told from 1.
const Limit = 8.21

// Model is how an index is fitted and transformed.
type Model struct {
	Distribution Distribution
	Zeros        Zeros
	// MinValues is the fewest known values that a sample must have.
	MinValues int
}

// Fit is a fitted distribution. It is held in float32, so that one that was saved
// gives the same deviates as one just made. A failed fit has a Scale of NaN.
type Fit struct {
	// For gamma these are 0, the scale and the shape; for the log-normal, the mean and
	// deviation of ln x, and 0; for the log-logistic, Hosking's xi, alpha and k; and for
	// Pearson III, the mean, the standard deviation and the skewness.
	Location, Scale, Shape float32
	// Zeros is the sample's share of zeros, q.
	Zeros float32
}

// The reasons why a fit fails.
var (
	ErrFewValues = errors.New("the sample has too few values")
	ErrMostlyDry = errors.New("the sample has fewer than four values above zero")
	ErrNoSpread  = errors.New("the sample's values hardly differ")
	ErrZeros     = errors.New("the distribution cannot hold the sample's zeros or negative values")
)

// Deviate returns the standard normal deviate of a value, within +-Limit, or NaN if
// the value or the fit is missing. Transform is its tuned twin.
func (m Model) Deviate(x float32, f Fit) float64 {
	if x != x || f.Scale != f.Scale {
		return math.NaN()
	}
	q := float64(f.Zeros)
	if m.Zeros != ZerosOrdinary && x <= 0 {
		if m.Zeros == ZerosCentred {
			q /= 2
		}
		return Quantile(q)
	}
	below, above := m.tails(float64(x), f)
	if below, above = q+(1-q)*below, (1-q)*above; above < below {
		return -Quantile(above)
	}
	return Quantile(below)
}

// Quantile returns the standard normal deviate of a probability, within +-Limit.
// It is NaN outside 0 to 1.
func Quantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return min(max(mathext.NormalQuantile(p), -Limit), Limit)
}

// nearlyNormal is the skewness, or the k, under which a distribution is taken as its
// symmetric limit.
const nearlyNormal = 1e-6

// tails returns the probabilities below and above x, each accurate when it is small.
func (m Model) tails(x float64, f Fit) (below, above float64) {
	t, shape := (x-float64(f.Location))/float64(f.Scale), float64(f.Shape)
	switch m.Distribution {
	case LogNormal:
		return normalTails((math.Log(max(x, 0)) - float64(f.Location)) / float64(f.Scale))
	case LogLogistic:
		y := logisticVariate(t, shape)
		return 1 / (1 + math.Exp(-y)), 1 / (1 + math.Exp(y))
	case PearsonIII:
		if math.Abs(shape) < nearlyNormal {
			return normalTails(t)
		}
		a := 4 / (shape * shape)
		if below, above = gammaTails(a, a*(1+t*shape/2)); shape < 0 {
			return above, below
		}
		return below, above
	default:
		return gammaTails(shape, t)
	}
}

func normalTails(z float64) (below, above float64) {
	return math.Erfc(-z/math.Sqrt2) / 2, math.Erfc(z/math.Sqrt2) / 2
}

// logisticVariate returns the log-odds of a standardized value, which are infinite
// beyond the distribution's bound.
func logisticVariate(t, k float64) float64 {
	if math.Abs(k) < nearlyNormal {
		return t
	}
	return -math.Log(max(0, 1-k*t)) / k
}

func gammaTails(shape, x float64) (below, above float64) {
	const wilsonHilferty = 1e6 // from this shape on, the cube root is normal within 1e-5
	switch {
	case !(shape > 0) || x != x:
		return math.NaN(), math.NaN()
	case x <= 0:
		return 0, 1
	case math.IsInf(x, 1):
		return 1, 0
	case shape > wilsonHilferty:
		return normalTails((math.Cbrt(x/shape) - 1 + 1/(9*shape)) * 3 * math.Sqrt(shape))
	case x < shape:
		below = mathext.GammaIncReg(shape, x)
		return below, 1 - below
	}
	above = mathext.GammaIncRegComp(shape, x)
	return 1 - above, above
}
