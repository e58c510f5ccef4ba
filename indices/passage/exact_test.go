package passage

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// simulatedSet is a parameter set of reference/mfpt, with SciPy's levels, and the columns of
// both analytic.csv (SciPy) and monte_carlo.csv (200,000 simulated paths).
type simulatedSet struct {
	Fall
	want map[string]float64
}

func simulatedSets(t *testing.T) []simulatedSet {
	t.Helper()
	folder := os.Getenv("DRYDOWN_SHARED")
	if folder == "" {
		folder = "../../../shared"
	}
	sets := make([]simulatedSet, 26)
	for _, name := range []string{"analytic.csv", "monte_carlo.csv"} {
		file, err := os.Open(filepath.Join(folder, "reference/mfpt", name))
		if err != nil && os.Getenv("CI") != "true" {
			t.Skip("the reference data are absent; set DRYDOWN_SHARED")
		}
		records, err := csv.NewReader(file).ReadAll()
		file.Close()
		if err != nil || len(records) != len(sets)+1 {
			t.Fatalf("%s: %d lines, %v", name, len(records), err)
		}
		for i, record := range records[1:] {
			if sets[i].want == nil {
				sets[i].want = map[string]float64{}
			}
			for j, text := range record {
				sets[i].want[records[0][j]], _ = strconv.ParseFloat(text, 64)
			}
		}
	}
	for i := range sets {
		w := sets[i].want
		b := Bucket{Frequency: w["lambda_per_day"], Depth: w["alpha_mm"], Emax: w["emax_mm_day"], Capacity: w["w0_mm"]}
		sets[i].Fall = Fall{b, math.Log(w["x1_p40"]), math.Log(w["x2_p20"])}
	}
	return sets
}

// worstGap checks differences against their limits, and logs the largest of each kind.
type worstGap map[string]float64

func newWorstGap(t *testing.T) worstGap {
	g := worstGap{}
	t.Cleanup(func() { t.Log("largest differences:", g) })
	return g
}

func (g worstGap) check(t *testing.T, what string, where any, gap, limit float64) {
	t.Helper()
	g[what] = max(g[what], math.Abs(gap))
	if !(math.Abs(gap) <= limit) {
		t.Errorf("%v: %s is off by %g, more than %g", where, what, gap, limit)
	}
}

// sampled is the moments of a sample, with their standard errors.
type sampled struct{ mean, meanError, variance, varianceError float64 }

func describeSample(x []float64) sampled {
	mean, variance := stat.MeanVariance(x, nil)
	n := float64(len(x))
	return sampled{mean, math.Sqrt(variance / n), variance, math.Sqrt((stat.Moment(4, x, nil) - variance*variance) / n)}
}

func shareWithin(times []float64, horizon float64) float64 {
	n := 0
	for _, v := range times {
		if v <= horizon {
			n++
		}
	}
	return float64(n) / float64(len(times))
}

func TestExactAgainstReference(t *testing.T) {
	var s Solver
	gaps := newWorstGap(t)
	for i, set := range simulatedSets(t) {
		got := s.Solve(set.Fall, 20)
		gaps.check(t, "risk", i+1, got.Risk-set.want["mc_risk_20d"], 0.003)
		gaps.check(t, "relative mean", i+1, got.Mean/set.want["mfpt_d"]-1, 1e-7)
		// The reference gives no error for its variance. The kurtosis of a sample does.
		const paths = 5000
		own := describeSample(plainFalls(set.Fall, paths, math.Inf(1)))
		standardError := own.varianceError / own.variance * math.Sqrt(paths/set.want["paths"])
		gap := got.Variance/set.want["mc_variance_d2"] - 1
		gaps.check(t, "variance in standard errors", i+1, gap/standardError, 4)
		gaps.check(t, "relative variance", i+1, gap, 0.03)
	}
}

// The mean is the integral of 1 - Risk over the horizon, and the two share no numerics.
func TestExactRiskIntegratesToTheMoments(t *testing.T) {
	var s Solver
	gaps := newWorstGap(t)
	for _, f := range typicalFalls {
		want := s.Solve(f, 0)
		const steps = 200
		reach, mean, square := 25*math.Sqrt(want.Variance), 0.0, 0.0
		for i := range steps {
			u := (float64(i) + 0.5) / steps
			delay := reach * u * u
			late := (1 - s.risk(f, f.MinTime()+delay)) * 2 * reach * u / steps
			mean += late
			square += 2 * delay * late
		}
		gaps.check(t, "relative mean", f, (f.MinTime()+mean)/want.Mean-1, 0.003)
		gaps.check(t, "relative variance", f, (square-mean*mean)/want.Variance-1, 0.006)
	}
}

// When every rain fills the bucket, the fall from full ends with the first dry spell of
// length D. Up to 2D its law is exp(-lambda D) (1 + lambda (t - D)), with a kink at the end.
func TestExactWhenEveryRainFillsTheBucket(t *testing.T) {
	var s Solver
	gaps := newWorstGap(t)
	const spell = 4
	for _, lambda := range []float64{0.01, 0.125, 0.25, 1} {
		f := Fall{Bucket{Frequency: lambda, Depth: 1e10, Emax: 1, Capacity: 10}, 0, -0.1 * spell}
		dry := math.Exp(-lambda * spell)
		for horizon := float64(spell); horizon <= 2*spell; horizon += 0.125 {
			gaps.check(t, "risk", lambda, s.Solve(f, horizon).Risk-dry*(1+lambda*(horizon-spell)), 0.002)
		}
		got := s.Solve(f, 20)
		variance := (1 - 2*lambda*spell*dry - dry*dry) / (lambda * lambda * dry * dry)
		gaps.check(t, "relative mean", lambda, got.Mean/((1/dry-1)/lambda)-1, 1e-7)
		gaps.check(t, "relative variance", lambda, got.Variance/variance-1, 1e-7)
		gaps.check(t, "relative recovery", lambda, got.Recovery*lambda-1, 1e-7)
	}
}

func TestExactAtTheEdges(t *testing.T) {
	var s Solver
	f := typicalFalls[0]
	least, atom := f.MinTime(), math.Exp(-f.Frequency*f.MinTime())
	for _, c := range [][2]float64{
		{-1, 0}, {math.Nextafter(least, 0), 0}, {least, atom}, {math.Nextafter(least, 99), atom},
		{least + 1e-9, atom}, {1e12, 1}, {math.Inf(1), 1},
	} {
		if got := s.Solve(f, c[0]).Risk; !(math.Abs(got-c[1]) < 1e-6) {
			t.Errorf("risk within %v days = %v, want %v", c[0], got, c[1])
		}
	}
	if got := s.Solve(f, math.NaN()).Risk; !math.IsNaN(got) {
		t.Errorf("risk within NaN days = %v", got)
	}
	if got := s.Solve(Fall{f.Bucket, -1, -1}, 20); got != (Exact{Risk: 1}) {
		t.Errorf("a fall of no height gives %+v", got)
	}
	for _, bad := range []Fall{{}, {f.Bucket, -2, -1}, {f.Bucket, 1, -1}, {f.Bucket, -1, math.Inf(-1)}, {f.Bucket, math.NaN(), -1}} {
		e := s.Solve(bad, 20)
		instant, pentad := bad.Passage(1, 1, 100)
		for _, v := range []float64{e.Risk, e.Mean, e.Variance, e.Recovery, instant, pentad} {
			if !math.IsNaN(v) {
				t.Errorf("%v gives %v, want NaN", bad, v)
			}
		}
	}
	if got := s.Solve(Fall{f.Bucket, -1, -1e6}, 20); got.Risk != 0 || !math.IsNaN(got.Mean) {
		t.Errorf("a level that is never reached gives %+v", got)
	}
	if n := testing.AllocsPerRun(5, func() { s.Solve(f, 20) }); n != 0 {
		t.Errorf("Solve allocates %v times", n)
	}
}

// typicalFalls run from about the 40th percentile to about the 20th: the paper's example,
// then arid, shallow, deep, drizzly and wet places.
var typicalFalls = []Fall{
	{Bucket{0.3, 12, 5, 83.2}, -0.608, -0.882},
	{Bucket{0.05, 3, 7, 100}, -4.76, -5.83},
	{Bucket{0.15, 6, 5, 30}, -2.46, -3.36},
	{Bucket{0.3, 12, 5, 400}, -0.403, -0.526},
	{Bucket{0.9, 4, 4, 300}, -0.165, -0.232},
	{Bucket{0.6, 20, 3, 60}, -0.097, -0.169},
}

func BenchmarkExact(b *testing.B) {
	var s Solver
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		s.Solve(typicalFalls[i%len(typicalFalls)], 20)
	}
}
