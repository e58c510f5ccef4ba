package relate

import (
	"math"
	"math/rand/v2"
	"testing"
)

var nan = float32(math.NaN())

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) && (got == got || want == want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// The numbers are from SciPy 1.10.1: signal.detrend, stats.pearsonr and stats.t.sf.
var (
	sampleX = []float32{1, 2, 4, 3, 5, 7, 6, 4, 5, 8, 9, 7, nan, 3}
	sampleY = []float32{2, 1, 3, 5, 4, 6, 8, 5, 3, 6, 10, 9, 4, nan}
)

func TestSeriesMatchesSciPy(t *testing.T) {
	for detrend, want := range map[bool]Correlation{
		false: {0.8291605274083448, 0.03141321601259819, 12, 6.403650590821278},
		true:  {0.49819135383316265, 0.12949206855526132, 12, 11.530138268840986},
	} {
		got := (&Series{Detrend: detrend}).Correlate(sampleX, sampleY)
		near(t, "R", got.R, want.R, 1e-12)
		near(t, "P", got.P, want.P, 1e-12)
		near(t, "Pairs", got.Pairs, want.Pairs, 0)
		near(t, "Effective", got.Effective, want.Effective, 1e-11)
	}
}

func TestStationsMatchSciPy(t *testing.T) {
	got := Maps{Weight: func(int) float64 { return 3 }}.Correlate(sampleX, sampleY)
	near(t, "R", got.R, 0.8291605274083449, 1e-12)
	near(t, "P", got.P, 0.0008537951028626496, 1e-12)
}

func TestNothingComesOfRounding(t *testing.T) {
	line, constant := []float32{100.1, 100.2, 100.3, 100.4, 100.5}, []float32{0.1, 0.1, 0.1, 0.1, 0.1}
	near(t, "a detrended line", (&Series{Detrend: true}).Correlate(line, sampleY).R, math.NaN(), 0)
	near(t, "a constant", new(Series).Correlate(constant, sampleY).R, math.NaN(), 0)
	near(t, "two pairs", new(Series).Correlate(line[:2], sampleY).R, math.NaN(), 0)
	near(t, "a constant map", Maps{Weight: func(cell int) float64 { return 1 / float64(cell+3) }}.Correlate(constant, sampleY).R, math.NaN(), 0)
}

// Unrelated samples should be called significant at 0.05 about one time in twenty,
// however persistent they are.
func TestFalseAlarms(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	red := func(rows, columns int) []float32 {
		const memory, fresh = 0.8, 0.6
		v := make([]float32, rows*columns)
		for i := range v {
			if v[i] = float32(source.NormFloat64()); i%columns > 0 {
				v[i] = memory*v[i-1] + fresh*v[i]
			}
		}
		for i := columns; i < len(v); i++ {
			v[i] = memory*v[i-columns] + fresh*v[i]
		}
		return v
	}
	const trials = 2000
	maps := Maps{Columns: 40, Weight: func(int) float64 { return 1 }}
	for name, trial := range map[string]func() Correlation{
		"series": func() Correlation { return new(Series).Correlate(red(1, 400), red(1, 400)) },
		"maps":   func() Correlation { return maps.Correlate(red(30, 40), red(30, 40)) },
	} {
		source = rand.New(rand.NewPCG(1, 2))
		var alarms, naive float64
		for range trials {
			c := trial()
			if c.P < 0.05 {
				alarms++
			}
			if test(c.R, 0, c.Pairs, 2).P < 0.05 {
				naive++
			}
		}
		t.Logf("%s: %g false alarms, and %g if all pairs counted", name, alarms/trials, naive/trials)
		near(t, name, alarms/trials, 0.05, 0.02)
	}
}

func TestDescribe(t *testing.T) {
	got := Describe([]float64{9, 0, -2, 1})
	near(t, "Mean", got.Mean, 2, 0)
	near(t, "Median", got.Median, 0.5, 0)
	near(t, "Spread", got.Spread, math.Sqrt(70.0/3), 1e-14)
	near(t, "Agreement", got.Agreement, 0.5, 0)
}

func TestPercentHasTheSignOfTheChange(t *testing.T) {
	_, percent := Change(-2, -3)
	near(t, "from -2 to -3", percent, -50, 0)
	_, percent = Change(0, 3)
	near(t, "from zero", percent, math.NaN(), 0)
}
