package flash

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func Example() {
	percentile := append([]float32{55, 50, 30}, slices.Repeat([]float32{10}, 18)...)
	c := Otkin()
	fmt.Printf("FD_INT %.2f, DRO_SEV %.0f\n", c.Intensification(percentile, 3), c.Severity(percentile, 3))
	// Output: FD_INT 5.33, DRO_SEV 10
}

func compute(c Criteria, p []float32) Index {
	dirty := func() []float32 { return slices.Repeat([]float32{-1}, len(p)) }
	out := Index{dirty(), dirty(), dirty(), dirty()}
	c.Compute(out, p)
	return out
}

func near(a, b float32) bool { return a != a && b != b || math.Abs(float64(a-b)) <= 1e-5 }

// The expected values are worked from the definitions.
func TestWorkedSeries(t *testing.T) {
	dry := func(n int) []float32 { return slices.Repeat([]float32{10}, n) }
	later := Otkin()
	later.SeverityStart = 1
	for name, c := range map[string]struct {
		criteria Criteria
		p        []float32
		want     [4]float32 // at the third pentad
	}{
		"a flash drought":       {Otkin(), slices.Concat([]float32{40, 30}, dry(18)), [4]float32{4, 10, 40, 1}},
		"exactly the rate":      {Otkin(), slices.Concat([]float32{27.5, 25, 20}, dry(17)), [4]float32{1, 170.0 / 18, 170.0 / 18, 1}},
		"the later window":      {later, slices.Concat([]float32{27.5, 25, 20}, dry(18)), [4]float32{1, 10, 10, 1}},
		"too slow":              {Otkin(), slices.Concat([]float32{17, 12}, dry(18)), [4]float32{0, 10, 0, 0}},
		"relief within 4":       {Otkin(), slices.Concat([]float32{40, 30, 10, nan, 10, 21}, dry(14)), [4]float32{4, 0, 0, 0}},
		"relief after 4":        {Otkin(), slices.Concat([]float32{40, 30}, dry(9), slices.Repeat([]float32{90}, 9)), [4]float32{4, 5, 20, 1}},
		"a gap within 4":        {Otkin(), slices.Concat([]float32{40, 30, 10, nan}, dry(16)), [4]float32{4, nan, nan, nan}},
		"the record ends":       {Otkin(), slices.Concat([]float32{40, 30}, dry(17)), [4]float32{4, nan, nan, 1}},
		"slow, and it ends":     {Otkin(), []float32{10, 10, 10}, [4]float32{0, nan, 0, 0}},
		"no lag with data":      {Otkin(), slices.Concat([]float32{nan, 30}, dry(18)), [4]float32{nan, 10, nan, nan}},
		"no lag, and it is wet": {Otkin(), []float32{nan, 30, 50}, [4]float32{nan, 0, 0, 0}},
		"a missing pentad":      {Otkin(), []float32{90, 90, nan, 90}, [4]float32{nan, nan, nan, nan}},
	} {
		out := compute(c.criteria, c.p)
		got := [4]float32{out.Intensification[2], out.Severity[2], out.FDII[2], out.Flash[2]}
		if !slices.EqualFunc(got[:], c.want[:], near) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// With 29 years percentiles are thirds, and 9 ranks in 8 pentads is exactly the rate.
func TestRoundingDoesNotDecideTheRate(t *testing.T) {
	for rank := 1; rank <= 20; rank++ {
		p := slices.Repeat([]float32{nan}, 9)
		p[0], p[8] = float32(100*float64(rank+9)/30), float32(100*float64(rank)/30)
		if got := Otkin().Intensification(p, 8); !near(got, 1) {
			t.Errorf("from rank %d to %d: %v", rank+9, rank, got)
		}
	}
}

func TestFillEnd(t *testing.T) {
	p := []float32{50, 40, 10, 16, nan}
	out, marks := compute(Otkin(), p), make([]float32, len(p))
	Otkin().FillEnd(out, marks, p)
	if !slices.EqualFunc(out.Severity, []float32{0, 0, 7, 4, nan}, near) ||
		!slices.EqualFunc(out.Flash, []float32{0, 0, 1, 1, nan}, near) || !slices.EqualFunc(marks, []float32{0, 0, 1, 1, nan}, near) {
		t.Errorf("got %+v, marked %v", out, marks)
	}
}

func wander(rng *rand.Rand, n int, gaps float64) []float32 {
	p, z := make([]float32, n), 0.0
	for t := range p {
		z = 0.9*z + 0.44*rng.NormFloat64()
		if p[t] = 2.5 * float32(math.Round(20+19*math.Erf(z/math.Sqrt2))); rng.Float64() < gaps {
			p[t] = nan
		}
	}
	return p
}

func TestComputeEqualsItsPlainTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	same := func(a, b float32) bool { return a == b || a != a && b != b }
	for range 300 {
		c := Otkin()
		c.MinLag, c.SeverityStart, c.DroughtPentads = 1+rng.IntN(3), rng.IntN(2), 1+rng.IntN(6)
		c.MaxLag = c.MinLag + rng.IntN(12)
		p := wander(rng, rng.IntN(200), math.Pow(rng.Float64(), 4))
		out := compute(c, p)
		for i := range p {
			if !same(out.Intensification[i], c.Intensification(p, i)) || !same(out.Severity[i], c.Severity(p, i)) {
				t.Fatalf("%+v differs at %d of %v", c, i, p)
			}
		}
	}
}

func BenchmarkFDII(b *testing.B) {
	p := wander(rand.New(rand.NewPCG(1, 1)), 39*73, 0)
	out := compute(Otkin(), p)
	for b.Loop() {
		Otkin().Compute(out, p)
	}
}
