package climatology

import "math"

// Moments sets the mean and the standard deviation, with n - 1, of each slot of a
// baseline of whole years. There are as many slots as means. Both are NaN for a slot
// with values in fewer than minYears years, or fewer than 2.
func Moments(means, deviations, baseline []float32, minYears int) {
	for slot := range means {
		var n, mean, squares float64
		for t := slot; t < len(baseline); t += len(means) {
			if v := float64(baseline[t]); !math.IsNaN(v) {
				n++
				step := v - mean
				mean += step / n
				squares += step * (v - mean)
			}
		}
		if n < float64(max(2, minYears)) {
			mean, squares = math.NaN(), math.NaN()
		}
		means[slot], deviations[slot] = float32(mean), float32(math.Sqrt(squares/(n-1)))
	}
}

// Anomaly returns (x - mean)/deviation, or NaN if the deviation is not above 0.
func Anomaly(x, mean, deviation float32) float32 {
	if !(deviation > 0) {
		return float32(math.NaN())
	}
	return (x - mean) / deviation
}

// Quantile returns the value that has a percentile within a sorted sample without
// NaNs, between ranks by interpolation. It is the sample's end beyond the first or last
// rank, and NaN for an empty sample.
func (a Position) Quantile(sorted []float32, percentile float64) float32 {
	n := len(sorted)
	if n == 0 || math.IsNaN(percentile) {
		return float32(math.NaN())
	}
	whole, share := math.Modf(min(max(percentile/a.scale(n)+float64(a), 1), float64(n)) - 1)
	low, high := float64(sorted[int(whole)]), float64(sorted[min(int(whole)+1, n-1)])
	return float32(low + share*(high-low))
}
