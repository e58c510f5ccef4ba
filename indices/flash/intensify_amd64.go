//go:build !purego

package flash

import "drydown/indices/internal/cpu"

//go:noescape
func intensifyAVX2(out, percentile *float32, n int, perFall *float32, minLag, maxLag int, reaches, nan float32)

// intensifyVector computes FD_INT eight pentads at a time, and returns how many
// pentads at the start it has left to Intensification.
func intensifyVector(c Criteria, out, percentile []float32) (left int) {
	const lanes = 8
	var perFall [64]float32
	n := (len(percentile) - c.MaxLag) &^ (lanes - 1)
	if !cpu.HasAVX2 || n <= 0 || c.MinLag < 1 || c.MaxLag < c.MinLag || c.MaxLag >= len(perFall) {
		return len(percentile)
	}
	for k := c.MinLag; k <= c.MaxLag; k++ {
		perFall[k] = c.perFall(k)
	}
	left = len(percentile) - n
	intensifyAVX2(&out[:len(percentile)][left], &percentile[left], n, &perFall[0], c.MinLag, c.MaxLag, reachesRate, nan)
	return left
}
