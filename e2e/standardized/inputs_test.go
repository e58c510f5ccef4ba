package standardized

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

// monthly writes series in mm that start in a January, by their names.
func monthly(t *testing.T, year string, series map[string][]float64) string {
	t.Helper()
	var vars []netcdf.Definition
	for name, values := range series {
		if vars == nil {
			vars = append(vars, kit.Axis("time", kit.Steps(0, 1, len(values)), "units", "months since "+year+"-01-01"))
		}
		vars = append(vars, kit.Data(name, vars[:1], func(i []int) float64 { return values[i[0]] }, "units", "mm"))
	}
	return kit.Write(t, filepath.Join(t.TempDir(), "monthly.nc"), vars...)
}

// rain draws amounts that float32 holds exactly, and of which no two sums are likely to tie.
func rain(seed uint64, n int) []float64 {
	rng, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range values {
		values[i] = math.Ceil(1024*25*(rng.ExpFloat64()+rng.ExpFloat64())) / 1024
	}
	return values
}

func mapped(values []float64, f func(float64) float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = f(v)
	}
	return out
}

// clipped brings a peer's infinities to drydown's limit.
func clipped(values []float64) []float64 {
	const limit = 8.21
	return mapped(values, func(v float64) float64 { return min(max(v, -limit), limit) })
}

// sums adds up the n values that end at each step.
func sums(values []float64, n int) []float64 {
	out := slices.Repeat([]float64{math.NaN()}, len(values))
	for end := n - 1; end < len(values); end++ {
		out[end] = 0
		for _, v := range values[end+1-n : end+1] {
			out[end] += v
		}
	}
	return out
}
