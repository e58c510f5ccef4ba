package passage

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func ExampleFall_Estimate() {
	fall := Bucket{Frequency: 0.3, Depth: 12, Emax: 5, Capacity: 83.2}.Fall(40, 20)
	e := fall.Estimate(20)
	fmt.Printf("from %.3f to %.3f\n", math.Exp(fall.High), math.Exp(fall.Low))
	fmt.Printf("at least %.1f days, %.1f on average, risk %.3f\n", e.MinTime, e.Mean, e.Risk)
	// Output:
	// from 0.544 to 0.414
	// at least 4.6 days, 27.3 on average, risk 0.551
}

// An analyticSet is a row of a table with the columns of reference/mfpt/analytic.csv.
type analyticSet map[string]float64

func (s analyticSet) bucket() Bucket {
	return Bucket{Frequency: s["lambda_per_day"], Depth: s["alpha_mm"], Emax: s["emax_mm_day"], Capacity: s["w0_mm"]}
}

// checkAnalyticSets holds every row of the table at path to 1e-5, and returns the buckets.
func checkAnalyticSets(tb testing.TB, path string) (buckets []Bucket) {
	file, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) < 2 {
		tb.Fatalf("%s: %d rows, %v", path, len(rows), err)
	}
	worst := 0.0
	for _, row := range rows[1:] {
		set := analyticSet{}
		for i, name := range rows[0] {
			if v, err := strconv.ParseFloat(row[i], 64); err == nil {
				set[name] = v
			}
		}
		f := set.bucket().Fall(40, 20)
		e := f.Estimate(20)
		for name, got := range map[string]float64{
			"x1_p40": math.Exp(f.High), "x2_p20": math.Exp(f.Low), "t_min_d": e.MinTime,
			"p_no_rain": e.NoRain, "mfpt_d": e.Mean, "variance_d2": e.Variance, "risk_20d": e.Risk,
		} {
			gap := analyticGap(got, set[name])
			if worst = max(worst, gap); !(gap <= 1e-5) {
				tb.Errorf("%+v: %s is %v, want %v", f.Bucket, name, got, set[name])
			}
		}
		buckets = append(buckets, f.Bucket)
	}
	tb.Logf("%d sets, largest relative difference %.2g", len(buckets), worst)
	return buckets
}

func analyticGap(got, want float64) float64 {
	if got == want {
		return 0
	}
	return math.Abs(got/want - 1)
}

// SciPy made the table, with root finding and quad.
func TestEstimateMatchesSciPy(t *testing.T) {
	path := filepath.Join(cmp.Or(os.Getenv("DRYDOWN_SHARED"), "../../../shared"), "reference/mfpt/analytic.csv")
	if _, err := os.Stat(path); err != nil && os.Getenv("CI") != "true" {
		t.Skip("the reference data are absent; set DRYDOWN_SHARED")
	}
	if n := len(checkAnalyticSets(t, path)); n != 26 {
		t.Errorf("%d sets, want 26", n)
	}
}

func analyticDraw(rng *rand.Rand, from, to float64) float64 {
	return from * math.Pow(to/from, rng.Float64())
}

// analyticBucket draws from the physical range and far beyond it.
func analyticBucket(rng *rand.Rand) Bucket {
	within := func(from, to float64) float64 { // the ends are drawn often
		return min(max(analyticDraw(rng, from/2, to*2), from), to)
	}
	b := Bucket{Frequency: within(1e-4, 1), Depth: within(0.1, 200), Emax: within(0.01, 20), Capacity: within(1, 5000)}
	if rng.IntN(5) == 0 { // rain all but balances evaporation, so the mode is near the brim
		b.Emax = b.Frequency * b.Depth * (1 + 0.02*rng.NormFloat64())
	}
	return b
}

// analyticPercentiles draws two, some as near to 0 and 100 as the given margins.
func analyticPercentiles(rng *rand.Rand, bottom, top float64) (high, low float64) {
	draw := func() float64 {
		return [...]float64{analyticDraw(rng, bottom, 1), 100 - analyticDraw(rng, top, 1), 1 + 98*rng.Float64()}[min(rng.IntN(5), 2)]
	}
	for high == low {
		high, low = draw(), draw()
	}
	return max(high, low), min(high, low)
}

func TestEstimateIsSoundEverywhere(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 1))
	for range 50000 {
		high, low := analyticPercentiles(rng, 1e-30, 1e-13)
		if rng.IntN(20) == 0 {
			low = math.Nextafter(high, 0)
		}
		f, horizon := analyticBucket(rng).Fall(high, low), analyticDraw(rng, 1e-3, 1e6)
		e := f.Estimate(horizon)
		finite := !math.IsInf(f.Low, 0) && !math.IsInf(e.Mean+e.Variance, 0)
		ordered := f.Low <= f.High && f.High <= 0 && e.MinTime <= e.Mean && e.Variance >= 0
		chances := e.NoRain >= 0 && e.NoRain <= 1 && e.Risk >= 0 && e.Risk <= 1 && e.Risk <= f.Estimate(2*horizon).Risk
		if !finite || !ordered || !chances || (horizon < e.MinTime && e.Risk != 0) {
			t.Fatalf("from %v to %v in %v days: %+v gives %+v", high, low, horizon, f, e)
		}
	}
}

// plainSteadyIntegral integrates by Gauss-Legendre panels that halve in width toward both
// ends, which is where these integrands change fastest.
func plainSteadyIntegral(f func(float64) float64, from, to, finest float64) (sum float64) {
	for outer := (to - from) / 2; outer > 0; {
		inner := outer / 2
		if outer < finest {
			inner = 0
		}
		for i, x := range plainSteadyNodes {
			d := inner + (outer-inner)*x
			sum += (outer - inner) * plainSteadyWeights[i] * (f(from+d) + f(to-d))
		}
		outer = inner
	}
	return sum
}

var plainSteadyNodes, plainSteadyWeights = func() (x, w [12]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// plainSteadyFall is the twin of Fall and Estimate. It integrates eq. 3 itself, with no
// gamma function, and returns the shares below Low and above High, and eq. 8 less MinTime.
func plainSteadyFall(f Fall) (below, above, delay float64) {
	shape, gamma := f.Frequency/f.eta(), f.gamma()
	mode, finest := min(0, math.Log(shape/gamma)), 1/(1+shape+gamma)
	density := func(s float64) float64 { return math.Exp(shape*(s-mode) - gamma*math.Exp(mode)*math.Expm1(s-mode)) }
	across := func(g func(float64) float64, from, to float64) float64 {
		middle := min(max(mode, from), to)
		return plainSteadyIntegral(g, from, middle, finest) + plainSteadyIntegral(g, middle, to, finest)
	}
	mass := func(from, to float64) float64 {
		knee := min(max(math.Log(max(shape, 1)/gamma), from), to)
		return across(density, from, knee) + across(density, knee, to)
	}
	below, above = mass(f.Low-50/shape-50, f.Low), mass(f.High, 0)
	total := below + mass(f.Low, f.High) + above
	area := across(func(s float64) float64 { return (above + mass(s, f.High)) / density(s) }, f.Low, f.High)
	return below / total, above / total, shape / f.eta() * area
}

func TestEstimateMatchesItsPlainTwin(t *testing.T) {
	rng, worst := rand.New(rand.NewPCG(7, 2)), 0.0
	for range 300 {
		high, low := analyticPercentiles(rng, 1e-6, 1e-4)
		f := analyticBucket(rng).Fall(high, low)
		e := f.Estimate(20)
		below, above, delay := plainSteadyFall(f)
		gap := max(analyticGap(100*below, low), analyticGap(100*above, 100-high), analyticGap(f.meanDelay(), delay), analyticGap(e.Mean, e.MinTime+delay))
		if worst = max(worst, gap); !(gap < 1e-7) {
			t.Errorf("from %v to %v: %+v gives %+v; plainly from %v to %v, mean %v", high, low, f, e, 100-100*above, 100*below, e.MinTime+delay)
		}
	}
	t.Logf("largest relative difference %.2g", worst)
}

func TestEstimateFromAFullBucket(t *testing.T) {
	for _, capacity := range []float64{10, 100, 400} {
		f := Bucket{0.05, 2, 5, capacity}.Fall(40, 20)
		f.High = 0
		if _, _, want := plainSteadyFall(f); !(analyticGap(f.meanDelay(), want) < 1e-7) {
			t.Errorf("%+v: rain adds %v days, want %v", f, f.meanDelay(), want)
		}
	}
}

func TestEstimateOutOfReachIsNotANumber(t *testing.T) {
	if e := (Bucket{0.3, 12, 5, 1e20}).Fall(40, 20).Estimate(20); !math.IsNaN(e.Mean) || !math.IsNaN(e.Risk) {
		t.Errorf("a fill value for a capacity gives %+v", e)
	}
	if e := (Bucket{0.3, 12, 5, 83.2}).Fall(40, 1e-305).Estimate(1e6); !math.IsInf(e.Variance, 1) || !(e.Risk >= 0) {
		t.Errorf("a level that is never reached gives %+v", e)
	}
}

func TestEstimateDoesNotAllocate(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { Bucket{0.3, 12, 5, 83.2}.Fall(40, 20).Estimate(20) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// BenchmarkEstimate times one cell's levels and estimate. If PASSAGE_PEER names a table from
// scripts/bench/passage_scipy.py, it checks that table and times the same buckets.
func BenchmarkEstimate(b *testing.B) {
	var buckets []Bucket
	if path := os.Getenv("PASSAGE_PEER"); path != "" {
		buckets = checkAnalyticSets(b, path)
	} else {
		rng := rand.New(rand.NewPCG(7, 3))
		for range 400 {
			buckets = append(buckets, Bucket{analyticDraw(rng, 0.05, 0.8), analyticDraw(rng, 3, 25), analyticDraw(rng, 1.5, 8), analyticDraw(rng, 30, 400)})
		}
	}
	for i := 0; b.Loop(); i++ {
		buckets[i%len(buckets)].Fall(40, 20).Estimate(20)
	}
}
