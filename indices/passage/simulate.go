package passage

import "math"

// Passage follows NewWalk(seed, path). It returns the time at which x first reaches Low, and
// the end (5, 10, ... days) of the first pentad whose mean x is at or under Low. Each is +Inf
// if it has not come by the limit, in days. Both are NaN if the limit is, or if the fall is
// one that Solve refuses.
func (f Fall) Passage(seed, path uint64, limit float64) (instant, pentadMean float64) {
	const pentad = 5
	if !f.wellPosed() || math.IsNaN(limit) {
		return math.NaN(), math.NaN()
	}
	w := f.NewWalk(seed, path)
	instant, pentadMean = math.Inf(1), math.Inf(1)
	for w.today < limit && math.IsInf(max(w.reached, pentadMean), 1) {
		// The means are multiples of the low level, which itself may underflow.
		sum := 0.0
		for range pentad {
			mean, _ := w.advance(f.Low)
			sum += mean
		}
		if sum <= pentad && w.today <= limit {
			pentadMean = min(pentadMean, w.today)
		}
	}
	if w.reached <= limit {
		instant = w.reached
	}
	return instant, pentadMean
}
