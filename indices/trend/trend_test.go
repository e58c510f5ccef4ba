package trend_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"drydown/indices/trend"
)

func ExampleFitter_Fit() {
	years := []float64{2001, 2002, 2003, 2004, 2005, 2006}
	events := []float64{1, 2, math.NaN(), 4, 5, 16}
	var fitter trend.Fitter
	t := fitter.Fit(years, events)
	fmt.Printf("%d years: least squares %.2f, Sen %.2f, S %.0f, p %.3f\n", t.N, t.Slope, t.SenSlope, t.S, t.P)
	// Output: 5 years: least squares 2.40, Sen 1.00, S 10, p 0.027
}

// The expected values come from sorting all slopes, from counting, and from gonum.
func TestFitFollowsTheDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	var fitter trend.Fitter
	for trial := range 500 {
		var times, values, xs, ys, slopes []float64
		levels := []float64{2, 5, 1e9}[trial%3] // few levels make many ties
		for i := range 5 + random.IntN(40) {
			x, y := float64(1900+2*i+random.IntN(2)), math.Floor(levels*random.Float64())+float64(trial%2*i/8)
			if i > 3 && random.IntN(8) == 0 {
				y = math.NaN()
			} else {
				xs, ys = append(xs, x), append(ys, y)
			}
			times, values = append(times, x), append(values, y)
		}
		if slices.Min(ys) == slices.Max(ys) {
			continue
		}
		n, s, ties := float64(len(xs)), 0.0, map[float64]float64{}
		for i := range xs {
			ties[ys[i]]++
			for j := range i {
				if slopes = append(slopes, (ys[i]-ys[j])/(xs[i]-xs[j])); ys[i] != ys[j] {
					s += math.Copysign(1, ys[i]-ys[j])
				}
			}
		}
		variance := n * (n - 1) * (2*n + 5) / 18
		for _, k := range ties {
			variance -= k * (k - 1) * (2*k + 5) / 18
		}
		slices.Sort(slopes)
		intercept, slope := stat.LinearRegression(xs, ys, nil, false)
		r := stat.Correlation(xs, ys, nil)
		got := fitter.Fit(times, values)
		for name, pair := range map[string][2]float64{
			"N": {float64(got.N), n}, "S": {got.S, s}, "VarS": {got.VarS, variance}, "Slope": {got.Slope, slope}, "Intercept": {got.Intercept, intercept},
			"SenSlope": {got.SenSlope, (slopes[len(slopes)/2] + slopes[(len(slopes)-1)/2]) / 2},
			"SlopeP":   {got.SlopeP, 2 * distuv.StudentsT{Sigma: 1, Nu: n - 2}.Survival(math.Abs(r)*math.Sqrt((n-2)/(1-r*r)))},
			"P":        {got.P, 2 * distuv.UnitNormal.Survival(max(0, math.Abs(s)-1)/math.Sqrt(variance))},
		} {
			if !(math.Abs(pair[0]-pair[1]) <= 1e-6*(1+math.Abs(pair[1]))) {
				t.Fatalf("trial %d: %s is %v, want %v", trial, name, pair[0], pair[1])
			}
		}
	}
}

func TestSeriesWithoutATrend(t *testing.T) {
	var fitter trend.Fitter
	for want, series := range map[string][2][]float64{
		"{3 0 0.1 1 0 0 0 NaN 0 1}":               {{1, 2, 3}, {0.1, 0.1, 0.1}},
		"{2 NaN NaN NaN NaN NaN NaN NaN NaN NaN}": {{1, 2, 3}, {1, math.Inf(1), 2}},
		"{0 NaN NaN NaN NaN NaN NaN NaN NaN NaN}": {{1, 2, 2}, {1, 2, 3}},
	} {
		if got := fmt.Sprint(fitter.Fit(series[0], series[1])); got != want {
			t.Errorf("%v gives %s, want %s", series, got, want)
		}
	}
}
