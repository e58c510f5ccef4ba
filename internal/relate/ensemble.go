package relate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Ensemble describes the members' values at one place and time.
type Ensemble struct {
	Mean, Median float64
	// Spread is the standard deviation, with n - 1.
	Spread float64
	// Agreement is the share of members that have the commonest sign, of which zero is one.
	Agreement float64
}

// Describe sorts the members, none of which may be NaN, so that their order does not
// matter. Spread and Agreement are NaN for one member, and everything is for none.
func Describe(members []float64) Ensemble {
	e, n := Ensemble{math.NaN(), math.NaN(), math.NaN(), math.NaN()}, len(members)
	if n == 0 {
		return e
	}
	slices.Sort(members)
	e.Median = (members[(n-1)/2] + members[n/2]) / 2
	if e.Mean = e.Median; n > 1 {
		var signs [3]int
		for _, v := range members {
			signs[DirectionOf(v)]++
		}
		e.Mean, e.Spread = stat.MeanStdDev(members, nil)
		e.Agreement = float64(slices.Max(signs[:])) / float64(n)
	}
	return e
}
