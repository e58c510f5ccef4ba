package standardized

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"
)

// A gamma variate of shape a that is r times its mean has the signed root deviance
//
//	w = sign(r - 1) sqrt(2a (r - 1 - ln r)),
//
// which is Temme's variable times sqrt(a), and already nearly its normal deviate. The
// small remainder is smooth in w and in s = 1/sqrt(a), so it is interpolated.
const (
	reach      = 9      // of w on either side, which is past Limit for every shape
	perW, perS = 80, 40 // knots
	largestS   = 4      // shapes under 1/16 take the plain route
	rowLength  = 2*reach*perW + 2
)

// remainders are the table's rows, each made when it is first needed.
var remainders = func() (rows [largestS*perS + 2]func() *[rowLength]float32) {
	for i := range rows {
		rows[i] = sync.OnceValue(func() *[rowLength]float32 { return remainderRow(float64(i) / perS) })
	}
	return rows
}()

func remainderRow(s float64) *[rowLength]float32 {
	row := new([rowLength]float32)
	if s == 0 {
		return row
	}
	a := 1 / (s * s)
	for i := range row {
		w := float64(i)/perW - reach
		// Newton's method for u = ln r in exp(u) - 1 - u = half, from the far side of the root.
		half := w * w / (2 * a)
		u := -1 - half
		if w > 0 {
			u = math.Log(2 + 2*half)
		}
		for step := 1.0; w != 0 && math.Abs(step) > 1e-11; u -= step {
			step = (math.Expm1(u) - u - half) / math.Expm1(u)
		}
		if w == 0 {
			u = 0
		}
		below, above := gammaTails(a, a*math.Exp(u))
		if u < -500 { // the series' first term is all there is, and x itself underflows
			logGamma, _ := math.Lgamma(a + 1)
			below = math.Exp(a*(math.Log(a)+u) - logGamma)
		}
		z := mathext.NormalQuantile(below)
		if above < below {
			z = -mathext.NormalQuantile(above)
		}
		row[i] = float32(z - w)
	}
	return row
}

// gammaDeviates turns ratios to the mean into deviates, times a sign. NaN gives no
// particular value. It reports false for a shape that the table does not cover.
func gammaDeviates(z []float64, a, sign float64) bool {
	s := perS / math.Sqrt(a)
	if !(s <= largestS*perS) {
		return false
	}
	low, high, share := remainders[int(s)](), remainders[int(s)+1](), float32(s-math.Floor(s))
	for i, r := range z {
		u := r - 1
		half := u - logarithm(r)
		if u*u < 1e-6 {
			half = u * u * (0.5 - u*(1.0/3-u/4))
		}
		z[i] = math.Copysign(math.Sqrt(2*a*half), u)
	}
	for i, w := range z {
		if !(w*w < reach*reach) {
			z[i] = sign * math.Copysign(math.Inf(1), w)
			continue
		}
		at := (w + reach) * perW
		k := int(at)
		left, right := low[k]+share*(high[k]-low[k]), low[k+1]+share*(high[k+1]-low[k+1])
		z[i] = sign * (w + float64(left) + (at-float64(k))*float64(right-left))
	}
	return true
}

const logitReach, perLogit = 38, 32

// logits holds the normal deviates of log-odds from 0 up.
type logits [logitReach*perLogit + 2]float64

var logitTable = sync.OnceValue(func() *logits {
	t := new(logits)
	for i := range t {
		t[i] = -mathext.NormalQuantile(1 / (1 + math.Exp(float64(i)/perLogit)))
	}
	return t
})

func (t *logits) deviate(y float64) float64 {
	at := math.Abs(y) * perLogit
	if !(at < logitReach*perLogit) {
		return y
	}
	k := int(at)
	return math.Copysign(t[k]+(at-float64(k))*(t[k+1]-t[k]), y)
}

const logKnotBits = 7

// logKnots holds, for each slice of the mantissa, 1/m and ln m at its start.
var logKnots = func() (knots [1 << logKnotBits][2]float64) {
	for i := range knots {
		m := 1 + float64(i)/(1<<logKnotBits)
		knots[i] = [2]float64{1 / m, math.Log(m)}
	}
	return knots
}()

// logarithm is ln x within 1e-13 for normal numbers, and -Inf for x <= 0 or NaN.
func logarithm(x float64) float64 {
	if !(x > 0) {
		return negativeInfinity
	}
	const mantissaBits, one = 52, 1023
	bits := math.Float64bits(x)
	knot := &logKnots[bits>>(mantissaBits-logKnotBits)&(1<<logKnotBits-1)]
	d := math.Float64frombits(bits&(1<<mantissaBits-1)|one<<mantissaBits)*knot[0] - 1
	return float64(int(bits>>mantissaBits)-one)*math.Ln2 + knot[1] + d*(1+d*(-0.5+d*(1.0/3+d*(-0.25+d*0.2))))
}

var negativeInfinity = math.Inf(-1)
