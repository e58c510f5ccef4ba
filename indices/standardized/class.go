package standardized

import "math"

// Class returns the drought class of a deviate, from -4 (extreme drought) through 0
// (normal) to 4 (extremely wet), in steps of 0.5 (Tigkas et al. 2022, table 1). A
// boundary belongs to the more extreme class. NaN stays NaN.
func Class(deviate float32) float32 {
	return float32(min(max(math.Trunc(2*float64(deviate)), -4), 4))
}
