package standardized

import (
	"math"
	"slices"
)

// A sorter sorts short samples with Batcher's network, which has no branches to
// mispredict.
type sorter struct {
	networks [longestNetwork][][2]uint8 // by length
	keys     [longestNetwork]int32
}

const longestNetwork = 256

// sort takes values that are not NaN.
func (s *sorter) sort(values []float32) {
	n := len(values)
	if n >= longestNetwork {
		slices.Sort(values)
		return
	}
	if s.networks[n] == nil {
		s.networks[n] = network(n)
	}
	// Flipping a negative float's other bits makes it sort as an integer, and flips back.
	flip := func(bits int32) int32 { return bits ^ bits>>31&math.MaxInt32 }
	keys := &s.keys
	for i, v := range values {
		keys[i] = flip(int32(math.Float32bits(v)))
	}
	for _, pair := range s.networks[n] {
		a, b := keys[pair[0]], keys[pair[1]]
		keys[pair[0]], keys[pair[1]] = min(a, b), max(a, b)
	}
	for i := range values {
		values[i] = math.Float32frombits(uint32(flip(keys[i])))
	}
}

// network lists the comparisons of an odd-even merge sort.
func network(n int) (pairs [][2]uint8) {
	for run := 1; run < n; run *= 2 {
		for gap := run; gap > 0; gap /= 2 {
			for start := gap % run; start+gap < n; start += 2 * gap {
				for i := start; i < start+gap && i+gap < n; i++ {
					if i/(2*run) == (i+gap)/(2*run) {
						pairs = append(pairs, [2]uint8{uint8(i), uint8(i + gap)})
					}
				}
			}
		}
	}
	return pairs
}
