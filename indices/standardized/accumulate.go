// Package standardized holds the one path that SPI, SPEI, RDI, SDI and their kin
// share: accumulate a series over a period, fit a distribution to each time of year,
// and turn values into standard normal deviates. It works on plain slices, in which
// NaN is a missing value, and imports only gonum and the standard library.
package standardized

import "math"

var nan = float32(math.NaN())

// Accumulator sums series over trailing windows. It reuses its scratch space, so it
// is for one goroutine. The zero value is ready.
type Accumulator struct{ tails []float64 }

// Rolling sets each sum to that of the scale values that end at its step. It is NaN
// for the first scale-1 steps, and where the window holds a NaN. The scale must be
// at least 1.
//
// A window is the tail of one block of scale steps and the head of the next. Nothing
// is subtracted, so a dry window is exactly 0 whatever fell before it.
func (a *Accumulator) Rolling(sums, series []float32, scale int) {
	if cap(a.tails) <= scale {
		a.tails = make([]float64, scale+1)
	}
	tails := a.tails[:scale+1]
	for i := range tails {
		tails[i] = math.NaN()
	}
	tails[scale] = 0
	for start := 0; start < len(series); start += scale {
		block := series[start:min(start+scale, len(series))]
		out, rest, head, tail := sums[start:][:len(block)], tails[1:][:len(block)], 0.0, 0.0
		for i, v := range block {
			head += float64(v)
			out[i] = float32(rest[i] + head)
		}
		for i := len(block) - 1; i > 0; i-- {
			tail += float64(block[i])
			tails[i] = tail
		}
	}
}

// Progressive sets each sum to that of the values since its season began. A season
// of the given length starts at step first, and again every slots steps before and
// after. Sums are NaN outside the seasons, and in one that began before the series.
func Progressive(sums, series []float32, first, length, slots int) {
	sum, age := math.NaN(), (slots-first%slots)%slots
	for t, v := range series {
		switch age {
		case 0:
			sum = 0
		case length:
			sum = math.NaN()
		}
		sum += float64(v)
		if sums[t], age = float32(sum), age+1; age == slots {
			age = 0
		}
	}
}
