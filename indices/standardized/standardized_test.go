package standardized

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func Example() {
	julyRain := []float32{0, 12, 31, 44, 48, 57, 66, 80, 95, 140}
	fitter := Fitter{Model: Model{Distribution: GammaThom, MinValues: 10}}
	fit, err := fitter.Fit(julyRain)
	spi := make([]float32, 2)
	fitter.Transform(spi, []float32{0, 140}, fit)
	fmt.Printf("%.2f %v\n", spi, err)
	// Output: [-1.28 1.75] <nil>
}

func same(a, b float32) bool { return a == b || a != a && b != b }

func TestRollingEqualsPlainSums(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var a Accumulator
	for range 200 {
		series, scale := make([]float32, rng.IntN(120)), 1+rng.IntN(30)
		for i := range series {
			series[i] = []float32{0, 0, 1e-20, nan, float32(rng.IntN(1e4)) / 8}[min(4, rng.IntN(3)*rng.IntN(30)/4+rng.IntN(3))]
		}
		got := make([]float32, len(series))
		a.Rolling(got, series, scale)
		for end := range series {
			want := math.NaN()
			if end >= scale-1 {
				want = 0
				for _, v := range series[end+1-scale : end+1] {
					want += float64(v)
				}
			}
			if !same(got[end], float32(want)) {
				t.Fatalf("scale %d, step %d: got %v, want %v", scale, end, got[end], want)
			}
		}
	}
}

func TestProgressive(t *testing.T) {
	got := make([]float32, 9)
	Progressive(got, []float32{1, 2, 3, 4, 5, 6, 7, 8, 9}, 3, 3, 4)
	if want := []float32{nan, nan, nan, 4, 9, 15, nan, 8, 17}; !slices.EqualFunc(got, want, same) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNetworksSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var s sorter
	for n := range 300 {
		values := make([]float32, n)
		for i := range values {
			values[i] = float32(rng.IntN(2*n)-n) / 3
		}
		want := slices.Sorted(slices.Values(values))
		if s.sort(values); !slices.Equal(values, want) {
			t.Fatalf("%d values are out of order", n)
		}
	}
}

// Values are placed by their deviates, from beyond one limit to beyond the other, so
// that every shape is tried in both tails.
func TestTransformEqualsThePlainRoute(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	worst := 0.0
	for round := range 4000 {
		m := Model{Distribution: Distribution(round % 5), Zeros: Zeros(rng.IntN(3))}
		f := Fit{Location: float32(50 * rng.NormFloat64()), Scale: float32(math.Exp(2 * rng.NormFloat64()))}
		sign := float64(1 - 2*rng.IntN(2))
		switch m.Distribution {
		case GammaThom, GammaLMoments:
			f.Location, f.Shape = 0, float32(0.04*math.Exp(22*math.Pow(rng.Float64(), 3)))
		case LogNormal:
			f.Location /= 20
		case LogLogistic:
			f.Shape = float32(sign * math.Exp(-16*math.Pow(rng.Float64(), 3)))
		case PearsonIII:
			f.Shape = float32(sign * 9 * math.Exp(-18*math.Pow(rng.Float64(), 3)))
		}
		if m.Zeros != ZerosOrdinary && rng.IntN(2) == 0 {
			f.Zeros = rng.Float32() * 0.95
		}
		values := []float32{0, -1, nan, math.MaxFloat32, -math.MaxFloat32, math.SmallestNonzeroFloat32}
		for range 12 {
			values = append(values, valueAt(Model{m.Distribution, ZerosOrdinary, 0}, Fit{f.Location, f.Scale, f.Shape, 0}, 16.6*rng.Float64()-8.3))
		}
		got := make([]float32, len(values))
		m.Transform(got, values, f)
		for i, x := range values {
			want := m.Deviate(x, f)
			if gap := math.Abs(float64(got[i]) - want); x == x && !(gap <= 1e-4 && math.Abs(want) <= Limit) || x != x && got[i] == got[i] {
				t.Fatalf("%+v, %+v: %v gives %v, want %v", m, f, x, got[i], want)
			} else if gap > worst {
				worst = gap
			}
		}
	}
	t.Logf("the largest difference is %.2g", worst)
}

// valueAt bisects the float32 numbers for the one with a deviate.
func valueAt(m Model, f Fit, z float64) float32 {
	value := func(i int64) float32 {
		return float32(math.Copysign(float64(math.Float32frombits(uint32(max(i, -i)))), float64(i)))
	}
	low, high := int64(-0x7f000000), int64(0x7f000000)
	for high-low > 1 {
		if middle := (low + high) / 2; m.Deviate(value(middle), f) < z {
			low = middle
		} else {
			high = middle
		}
	}
	return value(high)
}

// A large sample of a known distribution must give that distribution's own deviates.
func TestFitsRecoverKnownDistributions(t *testing.T) {
	gamma, normal := distuv.Gamma{Alpha: 3, Beta: 0.05}, distuv.UnitNormal
	for d, quantile := range map[Distribution]func(p float64) float64{
		GammaThom:     gamma.Quantile,
		GammaLMoments: gamma.Quantile,
		LogNormal:     distuv.LogNormal{Mu: 2, Sigma: 0.7}.Quantile,
		LogLogistic:   func(p float64) float64 { return -40 + 30*math.Pow(p/(1-p), 0.2) },
		PearsonIII:    func(p float64) float64 { return 10 - gamma.Quantile(1-p) },
	} {
		sample := make([]float32, 5000)
		for i := range sample {
			sample[i] = float32(quantile((float64(i) + 0.5) / 5000))
		}
		fitter := Fitter{Model: Model{Distribution: d, Zeros: ZerosOrdinary}}
		fit, err := fitter.Fit(sample)
		for _, p := range []float64{0.02, 0.3, 0.5, 0.99} {
			if got := fitter.Deviate(float32(quantile(p)), fit); err != nil || math.Abs(got-normal.Quantile(p)) > 0.01 {
				t.Errorf("distribution %d at %v: %v, want %v; %v", d, p, got, normal.Quantile(p), err)
			}
		}
	}
}

func TestFitsThatFail(t *testing.T) {
	for _, c := range []struct {
		model  Model
		sample []float32
		want   error
	}{
		{Model{MinValues: 6}, []float32{1, 2, 3, 4, 5, nan}, ErrFewValues},
		{Model{}, []float32{0, 0, 0, 1, 2, 3}, ErrMostlyDry},
		{Model{}, []float32{0, 7, 7, 7, 7}, ErrNoSpread},
		{Model{Distribution: LogLogistic}, []float32{7, 7, 7, 7, 9}, ErrNoSpread},
		{Model{Distribution: LogNormal}, []float32{0, 1, 2, 3, 4}, ErrZeros},
		{Model{Zeros: ZerosOrdinary}, []float32{-1, 1, 2, 3, 4}, ErrZeros},
	} {
		fit, err := (&Fitter{Model: c.model}).Fit(c.sample)
		z := []float32{0, 1}
		if c.model.Transform(z, z, fit); !errors.Is(err, c.want) || z[0] == z[0] || z[1] == z[1] {
			t.Errorf("%+v on %v: %v, %v", c.model, c.sample, z, err)
		}
	}
}

// The figures are worked from the formulas.
func TestEffectivePrecipitationAndClasses(t *testing.T) {
	for name, c := range map[string]struct {
		f       func(float64) float64
		p, want []float64
	}{
		"usbr":    {EffectiveUSBR, []float64{0, 10, 50.8, 100, 252.4}, []float64{0, 9.5, 46.99, 83.415, 107.235}},
		"cropwat": {EffectiveCropwat, []float64{100, 250, 300}, []float64{84, 150, 155}},
		"fao":     {EffectiveFAO, []float64{10, 50, 75, 100}, []float64{0, 20, 35, 55}},
		"usda":    {EffectiveUSDA(200), []float64{1, 25.4, 50.8}, []float64{0, 23.408, 44.954}},
		"classes": {func(z float64) float64 { return float64(Class(float32(z))) },
			[]float64{-8, -2, -1.99, -1, -0.5, -0.49, 0.49, 0.5, 1.5, 2}, []float64{-4, -4, -3, -2, -1, 0, 0, 1, 3, 4}},
	} {
		for i, p := range c.p {
			if got := c.f(p); math.Abs(got-c.want[i]) > 5e-3 || !math.IsNaN(c.f(math.NaN())) {
				t.Errorf("%s of %v is %v, want %v", name, p, got, c.want[i])
			}
		}
	}
}

// A cell of 528 months at scale 6: accumulate, then fit and transform each month.
func BenchmarkCell(b *testing.B) {
	rng := rand.New(rand.NewPCG(4, 4))
	cells := make([]float32, 64*528)
	for i := range cells {
		cells[i] = float32(30 * (rng.ExpFloat64() + rng.ExpFloat64()))
	}
	plain := func(m Model, deviates, values []float32, f Fit) {
		for i, x := range values {
			deviates[i] = float32(m.Deviate(x, f))
		}
	}
	for _, c := range []struct {
		name      string
		model     Model
		transform func(Model, []float32, []float32, Fit)
	}{
		{"spi", Model{}, Model.Transform}, {"spi-plain", Model{}, plain},
		{"spei", Model{Distribution: LogLogistic, Zeros: ZerosOrdinary}, Model.Transform},
	} {
		b.Run(c.name, func(b *testing.B) {
			var a Accumulator
			fitter, sums, month := Fitter{Model: c.model}, make([]float32, 528), make([]float32, 44)
			for cell := 0; b.Loop(); cell++ {
				a.Rolling(sums, cells[cell%64*528:][:528], 6)
				for slot := range 12 {
					for year := range month {
						month[year] = sums[12*year+slot]
					}
					fit, _ := fitter.Fit(month)
					c.transform(c.model, month, month, fit)
				}
			}
		})
	}
}
