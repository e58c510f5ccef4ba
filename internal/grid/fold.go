package grid

import (
	"drydown/internal/machine"
	"drydown/internal/simd"
)

// Coverage is the share of a step's samples that must be present for it to have a
// value. A total with gaps is scaled up to the whole step.
type Coverage struct{ Mean, Total float64 }

// DefaultCoverage lets a mean lack a fifth of its samples, and a total none.
var DefaultCoverage = Coverage{Mean: 0.8, Total: 1}

// least returns the count of parts that suffices, less a margin for rounding.
func (c Coverage) least(total bool, parts int) float32 {
	share := c.Mean
	if total {
		share = c.Total
	}
	return float32(max(share*float64(parts)-2e-4, 2e-4))
}

// Suffices reports whether a step of so many parts has a value with so many present.
func (c Coverage) Suffices(total bool, present, parts int) bool {
	return float32(present) >= c.least(total, parts)
}

// Map is a block's values at one step.
type Map struct {
	// Values is nil if the whole map is absent.
	Values []float32
	// Shares is how much of the step's samples each value rests on, or nil for all.
	Shares []float32
}

// Apply copies a map's values, without those that rest on too small a share.
func (c Coverage) Apply(values []float32, m Map, total bool) {
	least := c.least(total, 1)
	for cell, v := range m.Values {
		if values[cell] = v; m.Shares[cell] < least {
			values[cell] = simd.NaN
		}
	}
}

// Fold sums maps into a coarser step. Its zero value needs a Reset.
type Fold struct {
	sums   []float64
	counts []float32
}

// FoldMemory is the bytes that a Fold holds for each cell.
const FoldMemory = 12

// Reset empties the fold, and sizes it for a block.
func (f *Fold) Reset(cells int) {
	f.sums, f.counts = machine.Resize(f.sums, cells), machine.Resize(f.counts, cells)
	clear(f.sums)
	clear(f.counts)
}

// Add takes in one part of the step.
func (f *Fold) Add(m Map) {
	if m.Shares == nil {
		simd.Accumulate(f.sums, f.counts, m.Values)
		return
	}
	for cell, v := range m.Values {
		if share := m.Shares[cell]; v == v {
			f.sums[cell] += float64(v) * float64(share)
			f.counts[cell] += share
		}
	}
}

// Finish writes the mean or the total of a step of so many parts, and empties the fold.
func (f *Fold) Finish(values []float32, parts int, total bool, c Coverage) {
	factor := 1.0
	if total {
		factor = float64(parts)
	}
	simd.Average(values, f.sums, f.counts, c.least(total, parts), factor)
}
