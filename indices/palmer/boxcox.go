package palmer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Normalizer fits Normals. It reuses its scratch space, so it is for one goroutine.
type Normalizer struct {
	BoxCox BoxCox

	sorted, logs, raised []float64
	weights              map[int][]float64
}

// Fit leaves out NaNs, and needs minValues others, or 4 if that is more. The power is the
// one from -2 to 2 that gives the largest Shapiro-Wilk W. After an error, the result gives
// only NaN.
func (f *Normalizer) Fit(sample []float32, minValues int) (Normal, error) {
	failed := Normal{nan, nan, nan, nan, nan}
	f.sorted = f.sorted[:0]
	for _, v := range sample {
		if v == v {
			f.sorted = append(f.sorted, float64(v))
		}
	}
	size := len(f.sorted)
	if size < max(minValues, 4) {
		return failed, ErrFewYears
	}
	slices.Sort(f.sorted)
	least, most := f.sorted[0], f.sorted[size-1]
	if !(most-least > 1e-5*max(math.Abs(least), math.Abs(most))) {
		return failed, ErrNoSpread
	}
	n := Normal{Power: 1, Least: float32(least)}
	f.raised = resize(f.raised, size)
	if f.BoxCox == BoxCoxAlways || f.BoxCox == BoxCoxAuto && shapiroP(f.normality(), size) < 0.05 {
		f.logs = resize(f.logs, size)
		for i, v := range f.sorted {
			f.logs[i] = math.Log(v + n.shift())
		}
		n.Centre = float32(stat.Mean(f.logs, nil))
		for i := range f.logs {
			f.logs[i] -= float64(n.Centre)
		}
		n.Power = float32(f.bestPower())
	}
	if n.Power == 1 {
		for i, v := range f.sorted {
			f.raised[i] = v - least
		}
	} else {
		f.raise(float64(n.Power))
	}
	mean, deviation := stat.MeanStdDev(f.raised, nil)
	n.Mean, n.Deviation = float32(mean), float32(deviation)
	return n, nil
}

func (f *Normalizer) w() float64 {
	n := len(f.raised)
	if f.weights[n] == nil {
		const mostKept = 32 // sizes differ only where cells have gaps
		if len(f.weights)%mostKept == 0 {
			f.weights = map[int][]float64{}
		}
		f.weights[n] = shapiroWeights(n)
	}
	return shapiroW(f.weights[n], f.raised)
}

// normality returns the W of the sample as it is.
func (f *Normalizer) normality() float64 {
	for i, v := range f.sorted {
		f.raised[i] = v - f.sorted[len(f.sorted)/2]
	}
	return f.w()
}

// raise transforms the sample. Every power keeps its order, so it is sorted only once.
func (f *Normalizer) raise(power float64) {
	if math.Abs(power) <= nearZero {
		copy(f.raised, f.logs)
		return
	}
	raised, perPower := f.raised[:len(f.logs)], 1/power
	for i, log := range f.logs {
		raised[i] = (exponential(power*log) - 1) * perPower
	}
}

const expKnotBits = 6

var expKnots = func() (knots [1 << expKnotBits]uint64) {
	for i := range knots {
		knots[i] = math.Float64bits(math.Exp2(float64(i) / (1 << expKnotBits)))
	}
	return knots
}()

// exponential is exp(x) within 2e-13 relative for x within +-700.
func exponential(x float64) float64 {
	const rounder, perKnot = 3 << 51, math.Ln2 / (1 << expKnotBits)
	rounded := x*(1/perKnot) + rounder // its low bits are now the nearest whole number
	k, r := math.Float64bits(rounded), x-(rounded-rounder)*perKnot
	return math.Float64frombits(expKnots[k%(1<<expKnotBits)]+k>>expKnotBits<<52) * (1 + r*(1+r*(0.5+r*(1.0/6+r*(1.0/24)))))
}

// bestPower brackets the largest W on a coarse grid, and closes in by golden sections.
func (f *Normalizer) bestPower() float64 {
	const reach, coarse, tolerance = 2.0, 0.5, 0.004
	best, bestW := 0.0, math.Inf(-1)
	try := func(power float64) float64 {
		f.raise(power)
		w := f.w()
		if w > bestW {
			best, bestW = power, w
		}
		return w
	}
	for power := -reach; power <= reach; power += coarse {
		try(power)
	}
	low, high := max(-reach, best-coarse), min(reach, best+coarse)
	left, right := high-(high-low)/math.Phi, low+(high-low)/math.Phi
	for leftW, rightW := try(left), try(right); high-low > 2*tolerance; {
		if leftW >= rightW {
			high, right, rightW = right, left, leftW
			left = high - (high-low)/math.Phi
			leftW = try(left)
		} else {
			low, left, leftW = left, right, rightW
			right = low + (high-low)/math.Phi
			rightW = try(right)
		}
	}
	return best
}
