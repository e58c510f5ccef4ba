package passage

import (
	"math"
	"math/rand/v2"
)

// Walk is one trajectory of the bucket, simulated rain by rain with no time step.
type Walk struct {
	fall   Fall
	random rand.PCG
	// The last rain came at the time since and left ln x at level. The next comes at next.
	since, level, next float64
	// today is the whole days gone, and reached the time at which x first was at Low, or +Inf.
	today, reached float64
}

// NewWalk returns a walk that starts at High. The same seed and path always give the same
// walk, and its rains do not depend on the levels, Emax or the capacity.
func (f Fall) NewWalk(seed, path uint64) *Walk {
	w := &Walk{fall: f, level: f.High, reached: math.Inf(1)}
	key := scrambleSeed(seed)
	w.random.Seed(key, scrambleSeed(key+path))
	w.next = w.exponential() / f.Frequency
	return w
}

// scrambleSeed is a step of SplitMix64. It sends neighbouring numbers far apart.
func scrambleSeed(v uint64) uint64 {
	v += 0x9e3779b97f4a7c15
	v = (v ^ v>>30) * 0xbf58476d1ce4e5b9
	v = (v ^ v>>27) * 0x94d049bb133111eb
	return v ^ v>>31
}

// exponential draws a number above 0 with mean 1.
func (w *Walk) exponential() float64 {
	return -math.Log((float64(w.random.Uint64()>>12) + 0.5) / (1 << 52))
}

// Day advances one day. It returns x at the day's end, the exact mean of x over the day, and
// the day's rain in mm, with what ran off.
func (w *Walk) Day() (end, mean, rain float64) {
	mean, rain = w.advance(0)
	return math.Exp(w.levelAt(w.today)), mean, rain
}

// levelAt returns ln x at a time between the last rain and the next.
func (w *Walk) levelAt(t float64) float64 { return w.level - w.fall.eta()*(t-w.since) }

// advance runs one day, and returns its rain and its mean x as a multiple of exp(unit).
func (w *Walk) advance(unit float64) (mean, rain float64) {
	f, eta, from := &w.fall, w.fall.eta(), w.today
	w.today++
	for {
		to := min(w.next, w.today)
		if to > from {
			mean -= math.Exp(w.levelAt(from)-unit) * math.Expm1(-eta*(to-from)) / eta
		}
		if t := w.since + (w.level-f.Low)/eta; t <= to {
			w.reached = min(w.reached, t)
		}
		if !(w.next < w.today) {
			return mean, rain
		}
		depth := f.Depth * w.exponential()
		rain += depth
		w.level = min(0, math.Log(math.Exp(w.levelAt(to))+depth/f.Capacity))
		w.since, from = to, to
		w.next += w.exponential() / f.Frequency
	}
}
