package relate

import "math"

// Direction is the sign of a change.
type Direction int

// The directions.
const (
	Rise Direction = iota
	Fall
	Stay
)

// DirectionOf takes a change that is not NaN.
func DirectionOf(change float64) Direction {
	switch {
	case change > 0:
		return Rise
	case change < 0:
		return Fall
	}
	return Stay
}

// Change returns after - before, and that in percent of |before|, so that both have one
// sign. The percentage is NaN if before is 0.
func Change(before, after float32) (change, percent float64) {
	if change = float64(after) - float64(before); before == 0 {
		return change, math.NaN()
	}
	return change, 100 * change / math.Abs(float64(before))
}

// Mean returns the mean of the values that are not NaN, and how many they are.
func Mean(values []float32) (mean float32, n int) {
	sum := 0.0
	for _, v := range values {
		if v == v {
			sum, n = sum+float64(v), n+1
		}
	}
	return float32(sum / float64(n)), n
}
