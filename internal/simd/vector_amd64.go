//go:build !purego

package simd

import "golang.org/x/sys/cpu"

const lanes = 8

//go:noescape
func accumulateAVX2(sums *float64, counts, values *float32, n int)

//go:noescape
func averageAVX2(means *float32, sums *float64, counts *float32, n int, least float32, factor float64)

//go:noescape
func transposeAVX2(to *float32, toStride int, from *float32, fromStride, rows int)

func accumulateVector(sums []float64, counts, values []float32) (done int) {
	n := len(values) &^ (lanes - 1)
	if !cpu.X86.HasAVX2 || n == 0 {
		return 0
	}
	_, _ = sums[n-1], counts[n-1]
	accumulateAVX2(&sums[0], &counts[0], &values[0], n)
	return n
}

func averageVector(means []float32, sums []float64, counts []float32, least float32, factor float64) (done int) {
	n := len(means) &^ (lanes - 1)
	if !cpu.X86.HasAVX2 || n == 0 {
		return 0
	}
	_, _ = sums[n-1], counts[n-1]
	averageAVX2(&means[0], &sums[0], &counts[0], n, least, factor)
	return n
}

// transposeVector works in blocks of 8 by 8. At the edges they overlap.
func transposeVector(to []float32, toStride int, from []float32, fromStride, rows, columns int) bool {
	if !cpu.X86.HasAVX2 || rows < lanes || columns < lanes {
		return false
	}
	const band = 128 // rows whose cache lines stay put from one strip to the next
	for r := 0; r < rows; r += band {
		first := min(r, rows-lanes)
		for c := 0; c < columns; c += lanes {
			c := min(c, columns-lanes)
			transposeAVX2(&to[c*toStride+first], toStride, &from[first*fromStride+c], fromStride, min(band, rows-first))
		}
	}
	return true
}
