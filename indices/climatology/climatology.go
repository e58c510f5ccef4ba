// Package climatology ranks a series against the same time of year in a baseline.
// It works on plain slices, in which NaN is a missing value, and imports only the
// standard library.
package climatology

import (
	"fmt"
	"math"
)

// Position is a plotting position: the constant a in the probability
// (rank - a)/(n + 1 - 2a) that a rank among n values stands for.
type Position float64

// The usual plotting positions.
const (
	Weibull    Position = 0
	Gringorten Position = 0.44
	Hazen      Position = 0.5
)

// Sampling says which baseline values a value is ranked against. Series and
// baselines are whole years, padded with NaN where a record starts or ends within one.
type Sampling struct {
	// Slots is the number of steps in a year.
	Slots int
	// Window widens each slot's sample by so many slots on either side. It wraps
	// round the year.
	Window int
	// Pooled puts all slots in one sample.
	Pooled bool
	// MinYears is the fewest years that must have a value in a sample.
	MinYears int
}

// Check reports a field that is out of range.
func (s Sampling) Check() error {
	switch {
	case s.Slots < 1:
		return fmt.Errorf("a year has at least 1 slot, not %d", s.Slots)
	case s.Window < 0 || 2*s.Window >= s.Slots:
		return fmt.Errorf("the window must be 0 to %d steps on either side, not %d", (s.Slots-1)/2, s.Window)
	}
	return nil
}

// Rank returns (values below x) + (values equal to x + 1)/2 within a sample, and
// the sample's size, both without NaNs. The rank is NaN if x is.
func Rank(x float32, sample []float32) (rank float64, n int) {
	rank = 0.5
	for _, v := range sample {
		switch {
		case v != v:
			continue
		case v < x:
			rank++
		case v == x:
			rank += 0.5
		}
		n++
	}
	if x != x {
		rank = math.NaN()
	}
	return rank, n
}

// Percentile returns 100 (rank - a)/(n + 1 - 2a).
func (a Position) Percentile(rank float64, n int) float32 {
	return float32((rank - float64(a)) * a.scale(n))
}

func (a Position) scale(n int) float64 { return 100 / (float64(n) + 1 - 2*float64(a)) }
