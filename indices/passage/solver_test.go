package passage

import (
	"math"
	"math/rand/v2"
	"testing"
)

// anyFall draws a fall and a horizon from far beyond the physical range, often at its
// corners, and often with percentiles deep in a tail or close together.
func anyFall(r *rand.Rand) (Fall, float64) {
	between := func(least, most float64) float64 {
		return least * math.Pow(most/least, min(1, max(0, 1.2*r.Float64()-0.1)))
	}
	b := Bucket{Frequency: between(1e-4, 1), Depth: between(0.1, 200), Emax: between(0.01, 20), Capacity: between(1, 5000)}
	high := [...]float64{40, 0.1 + 99.8*r.Float64(), between(1e-6, 50), 100 - between(1e-3, 50)}[r.IntN(4)]
	low := high * [...]float64{0.5, between(1e-6, 0.9), 1 - between(1e-3, 0.9)}[r.IntN(3)]
	f := b.Fall(high, low)
	if near := f.MinTime() * (1 + between(1e-3, 100)); near < 365 && r.IntN(2) == 0 {
		return f, near
	}
	return f, between(1, 365)
}

func TestExactEverywhere(t *testing.T) {
	var s Solver
	gaps, r := newWorstGap(t), rand.New(rand.NewPCG(5, 6))
	for range 8000 {
		f, horizon := anyFall(r)
		got, paper := s.Solve(f, horizon), f.Estimate(horizon)
		sane := got.Risk >= 0 && got.Risk <= 1 && got.Mean >= f.MinTime() && got.Variance > 0 &&
			got.Recovery*f.Frequency > 1-1e-12 && !math.IsInf(got.Mean+got.Variance+got.Recovery, 0)
		if !sane || (got.Risk == 0) != (horizon < f.MinTime()) && paper.NoRain > 0 {
			t.Fatalf("%v within %v days: %+v", f, horizon, got)
		}
		gaps.check(t, "relative mean", f, got.Mean/paper.Mean-1, 1e-6)
		gaps.check(t, "pieces", f, float64(max(len(s.edges), len(s.slabs))), 500)
	}
}

func TestExactEverywhereAgainstSimulation(t *testing.T) {
	var s Solver
	gaps, r := newWorstGap(t), rand.New(rand.NewPCG(7, 8))
	const paths = 10_000
	for range 150 {
		f, horizon := anyFall(r)
		got := s.Solve(f, horizon)
		simulated := shareWithin(plainFalls(f, paths, horizon), horizon)
		gaps.check(t, "risk", []any{f, horizon}, got.Risk-simulated, 0.001+4*math.Sqrt(got.Risk*(1-got.Risk)/paths))
		// The plain recovery needs levels that a float64 holds, and the test needs few rains.
		if rains := got.Recovery * f.Frequency; f.Low > -700 && rains > 1.01 && rains < 30 {
			back := describeSample(plainRecoveries(f, paths))
			gaps.check(t, "recovery in standard errors", f, (got.Recovery-back.mean)/back.meanError, 4)
		}
	}
}
