package trend

import "slices"

// median reorders the values, of which there must be some, and none NaN.
func median(values []float64) float64 {
	middle := len(values) / 2
	low, high := 0, len(values)
	for high-low > 1 {
		part := values[low:high]
		a, b, c := part[0], part[len(part)/2], part[len(part)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		under := 0
		for i, v := range part {
			part[i], part[under] = part[under], v
			under += is(v < pivot)
		}
		if middle < low+under {
			high = low + under
			continue
		}
		through := under
		for i := under; i < len(part); i++ {
			v := part[i]
			part[i], part[through] = part[through], v
			through += is(!(v > pivot))
		}
		if low += through; middle < low {
			break
		}
	}
	if len(values)%2 == 1 {
		return values[middle]
	}
	return (slices.Max(values[:middle]) + values[middle]) / 2
}

// is counts a test that is hard to predict, without a branch.
func is(test bool) int {
	if test {
		return 1
	}
	return 0
}
