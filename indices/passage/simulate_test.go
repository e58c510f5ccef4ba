package passage

import (
	"math"
	"math/rand/v2"
	"testing"
)

// plainFalls simulates the fall with nothing from the package. Times past the limit are only
// known to be past it.
func plainFalls(f Fall, paths int, limit float64) []float64 {
	r, eta := rand.New(rand.NewPCG(1, 2)), f.Emax/f.Capacity
	times := make([]float64, paths)
	for i := range times {
		for y := f.High; times[i] <= limit; {
			dry := r.ExpFloat64() / f.Frequency
			if y-eta*dry <= f.Low {
				times[i] += (y - f.Low) / eta
				break
			}
			times[i] += dry
			y = min(0, math.Log(math.Exp(y-eta*dry)+r.ExpFloat64()*f.Depth/f.Capacity))
		}
	}
	return times
}

// plainRecoveries does the same for the way back up.
func plainRecoveries(f Fall, paths int) []float64 {
	r, eta := rand.New(rand.NewPCG(3, 4)), f.Emax/f.Capacity
	times := make([]float64, paths)
	for i := range times {
		for x, high := math.Exp(f.Low), math.Exp(f.High); x < high; {
			dry := r.ExpFloat64() / f.Frequency
			times[i] += dry
			x = x*math.Exp(-eta*dry) + r.ExpFloat64()*f.Depth/f.Capacity
		}
	}
	return times
}

func TestExactAgainstSimulation(t *testing.T) {
	var s Solver
	gaps := newWorstGap(t)
	for _, f := range typicalFalls {
		const paths = 100_000
		got, times := s.Solve(f, 20), plainFalls(f, paths, math.Inf(1))
		fall, back := describeSample(times), describeSample(plainRecoveries(f, paths))
		gaps.check(t, "variance in standard errors", f, (got.Variance-fall.variance)/fall.varianceError, 4)
		gaps.check(t, "recovery in standard errors", f, (got.Recovery-back.mean)/back.meanError, 4)
		for _, horizon := range []float64{5, 10, 20, 60, 365} {
			gaps.check(t, "risk", f, s.Solve(f, horizon).Risk-shareWithin(times, horizon), 0.006)
		}
	}
}

func TestPassageAgainstReference(t *testing.T) {
	gaps := newWorstGap(t)
	for i, set := range simulatedSets(t) {
		const paths = 4000
		times := make([]float64, paths)
		for path := range times {
			times[path], _ = set.Passage(uint64(i), uint64(path), math.Inf(1))
		}
		got := describeSample(times)
		gaps.check(t, "mean in standard errors", i+1, (got.mean-set.want["mc_mean_d"])/got.meanError, 4)
		gaps.check(t, "variance in standard errors", i+1, (got.variance-set.want["mc_variance_d2"])/got.varianceError, 4)
		for column, horizon := range map[string]float64{"mc_risk_20d": 20, "mc_p_no_rain": set.MinTime()} {
			p := set.want[column]
			gaps.check(t, column, i+1, shareWithin(times, horizon)-p, 4*math.Sqrt(p*(1-p)/paths))
		}
	}
}

func TestPassageFollowsTheWalk(t *testing.T) {
	f := typicalFalls[0]
	low := math.Exp(f.Low)
	for path := range uint64(300) {
		instant, pentad := f.Passage(7, path, math.Inf(1))
		w, sum, first := f.NewWalk(7, path), 0.0, math.Inf(1)
		for day := 1; float64(day) <= pentad; day++ {
			end, mean, rain := w.Day()
			if float64(day) < instant && end <= low || float64(day) == math.Ceil(instant) && rain == 0 && end > low {
				t.Fatalf("path %d: x is %v on day %d, but reaches %v at %v", path, end, day, low, instant)
			}
			if sum += mean; day%5 == 0 {
				if sum/5 <= low {
					first = min(first, float64(day))
				}
				sum = 0
			}
		}
		if first != pentad || instant > pentad {
			t.Fatalf("path %d: passages at %v and %v, but the walk's first low pentad ends at %v", path, instant, pentad, first)
		}
		for _, limit := range []float64{0, instant - 1e-9, instant, pentad - 1, pentad} {
			a, b := f.Passage(7, path, limit)
			if math.IsInf(a, 1) != (limit < instant) || math.IsInf(b, 1) != (limit < pentad) {
				t.Fatalf("path %d: a limit of %v turns %v and %v into %v and %v", path, limit, instant, pentad, a, b)
			}
		}
	}
}

// With no rain, x over days 0..5 has the mean High (1 - exp(-5))/5, and exp(-5) of that in
// each later pentad. The levels here are far too small for a float64.
func TestPassageBelowTheSmallestFloat(t *testing.T) {
	f := Fall{Bucket{Frequency: 1e-12, Depth: 1, Emax: 1, Capacity: 1}, -2000, -2012}
	if instant, pentad := f.Passage(1, 1, 100); instant != 12 || pentad != 20 {
		t.Errorf("passages at %v and %v, want 12 and 20", instant, pentad)
	}
}

func TestWalkConservesWater(t *testing.T) {
	f := Fall{Bucket{Frequency: 0.8, Depth: 3, Emax: 20, Capacity: 300}, -2, -3} // It never fills.
	w, x, total := f.NewWalk(1, 0), math.Exp(f.High), 0.0
	const days = 20_000
	for day := range days {
		end, mean, rain := w.Day()
		if lost := rain - f.Emax*mean - f.Capacity*(end-x); !(math.Abs(lost) < 1e-9) {
			t.Fatalf("day %d loses %v mm", day, lost)
		}
		x, total = end, total+rain
	}
	if got := total / days; math.Abs(got-2.4) > 0.1 {
		t.Errorf("it rains %v mm a day, want 2.4", got)
	}
}
