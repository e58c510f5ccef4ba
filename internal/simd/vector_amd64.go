//go:build !purego

package simd

import (
	"slices"

	"golang.org/x/sys/cpu"
)

const lanes = 8

//go:noescape
func accumulateAVX2(sums *float64, counts, values *float32, n int)

//go:noescape
func averageAVX2(means *float32, sums *float64, counts *float32, n int, least float32, factor float64)

//go:noescape
func transposeAVX2(to *float32, toStride int, from *float32, fromStride, rows int)

//go:noescape
func addScaledAVX2(sums, values *float32, n int, weight float32)

//go:noescape
func extremesAVX2(lows, highs, values *float32, n int)

// whole returns how many of so many values the vector loops can take. The other
// slices of the loop have the given lengths.
func whole(values int, lengths ...int) int {
	if !cpu.X86.HasAVX2 || slices.Min(lengths) < values {
		return 0
	}
	return values &^ (lanes - 1)
}

func accumulateVector(sums []float64, counts, values []float32) (n int) {
	if n = whole(len(values), len(sums), len(counts)); n > 0 {
		accumulateAVX2(&sums[0], &counts[0], &values[0], n)
	}
	return n
}

func averageVector(means []float32, sums []float64, counts []float32, least float32, factor float64) (n int) {
	if n = whole(len(means), len(sums), len(counts)); n > 0 {
		averageAVX2(&means[0], &sums[0], &counts[0], n, least, factor)
	}
	return n
}

func addScaledVector(sums, values []float32, weight float32) (n int) {
	if n = whole(len(values), len(sums)); n > 0 {
		addScaledAVX2(&sums[0], &values[0], n, weight)
	}
	return n
}

func extremesVector(lows, highs, values []float32) (n int) {
	if n = whole(len(values), len(lows), len(highs)); n > 0 {
		extremesAVX2(&lows[0], &highs[0], &values[0], n)
	}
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
