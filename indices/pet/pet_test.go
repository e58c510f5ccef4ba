package pet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// This is FAO-56's example 18: Uccle, at 100 m, on 6 July.
func Example() {
	const elevation = 100
	sun := NewOrbit(365).Sun(50.8, 187, 1)
	w := Weather{Tmax: 21.5, Tmin: 12.3, Vapour: 1.409, Wind: 2.78 * WindFactor(10), Pressure: Pressure(elevation)}
	w.Saturation = MeanSaturation(w.Tmax, w.Tmin)
	w.NetRadiation = sun.NetRadiation(&w, sun.SolarFromSunshine(9.25), elevation)
	fmt.Printf("N %.1f h, Ra %.2f, Rn %.2f, ET0 %.1f mm\n", sun.Daylight, sun.Radiation, w.NetRadiation, PenmanMonteith(&w))
	// Output: N 16.1 h, Ra 41.09, Rn 13.28, ET0 3.9 mm
}

type check struct{ got, want, within float64 }

func checkAll(t *testing.T, checks map[string]check) {
	t.Helper()
	for name, c := range checks {
		if !(math.Abs(c.got-c.want) <= c.within) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

// The expected values are those of FAO-56's examples, within their rounding.
func TestFAOExamples(t *testing.T) {
	orbit := NewOrbit(365)
	south, rio, lyon := orbit.Sun(-20, 246, 1), orbit.Sun(-22.9, 135, 1), orbit.Sun(45.72, 196, 1)
	checkAll(t, map[string]check{
		"pressure at 1800 m":     {Pressure(1800), 81.8, 0.05},
		"es":                     {MeanSaturation(24.5, 15), 2.39, 0.005},
		"ea from mean RH":        {VapourFromRelative(MeanSaturation(25, 18), 68), 1.78, 0.005},
		"Ra at 20 S":             {south.Radiation, 32.2, 0.05},
		"N at 20 S":              {south.Daylight, 11.7, 0.05},
		"Rs from sunshine":       {rio.SolarFromSunshine(7.1), 14.5, 0.05},
		"Rn":                     {rio.NetRadiation(&Weather{Tmax: 25.1, Tmin: 19.1, Vapour: 2.1}, 14.5, 0), 7.6, 0.05},
		"G from both neighbours": {MonthlySoilHeat(14.1, 16.1, 18.8), 0.33, 0.005},
		"wind from 10 m":         {WindFactor(10), 0.748, 0.0005},
		"Rs from the range":      {lyon.SolarFromRange(26.6, 14.8, 0.16, 200), 22.3, 0.05},
		"Hargreaves":             {Hargreaves(26.6, 14.8, lyon), 5.0, 0.05},
	})
}

// The expected values are worked from the definitions.
func TestWorkedValuesAndLimits(t *testing.T) {
	nan, orbit := math.NaN(), NewOrbit(365)
	night, day, sun := orbit.Sun(80, 355, 1), orbit.Sun(-90, 355, 1), Sun{Daylight: 12, Radiation: 30}
	checkAll(t, map[string]check{
		"polar night":              {night.Daylight + night.Radiation + night.SolarFromSunshine(1), 0, 0},
		"midnight sun":             {day.Daylight, 24, 1e-12},
		"a year's mean day":        {orbit.Sun(60, 1, 365).Daylight, 12, 1e-9},
		"the same in 360 days":     {NewOrbit(360).Sun(60, 1, 360).Daylight, 12, 1e-9},
		"more sunshine than day":   {sun.SolarFromSunshine(21), 22.5, 1e-12},
		"no more than a clear sky": {sun.SolarFromRange(40, 0, 0.16, 0), 22.5, 1e-12},
		"a negative range":         {Hargreaves(10, 12, sun) + sun.SolarFromRange(10, 12, 0.16, 0), 0, 0},
		"deep cold":                {Hargreaves(-20, -30, sun) + BlaneyCriddle(-20, 0.2), 0, 0},
		"Blaney-Criddle":           {BlaneyCriddle(20, 0.3), 5.199, 1e-12},
		"specific humidity":        {VapourFromSpecific(0.01, 100), 1.598, 1e-3},
		"RH over 100":              {VapourFromRelative(2, 104), 2, 0},
		"elevation from pressure":  {Elevation(81.756), 1800, 0.1},
		"G at the record's end":    {MonthlySoilHeat(14, 16, nan), 0.28, 1e-12},
		"G at its start":           {MonthlySoilHeat(nan, 16, 15), -0.14, 1e-12},
		"heat index":               {HeatIndex(slices.Repeat([]float32{10}, 12)), 34.272, 1e-3},
		"normals come first":       {HeatIndex(slices.Concat(slices.Repeat([]float32{-5}, 12), slices.Repeat([]float32{15}, 12))), 12, 1e-12},
		"twelve freezing months":   {HeatIndex(slices.Repeat([]float32{-1}, 12)), 0, 0},
		"a heat index of 0":        {DailyThornthwaite(0).PET(30, 12), 0, 0},
		"10 T = I":                 {MonthlyThornthwaite(50).PET(5, 360), 16, 1e-12},
		"monthly, at 26":           {MonthlyThornthwaite(100).PET(26, 360), 16 * math.Pow(2.6, 2.18839), 1e-9},
		"daily, at 26":             {DailyThornthwaite(100).PET(26, 12), 131.71 / 30, 1e-9},
		"held at the peak":         {MonthlyThornthwaite(100).PET(48, 360), 188.4625, 1e-9},
		"effective temperature":    {float64(EffectiveTemperature(30, 10, 0.69)), 27.6, 1e-5},
	})
}

func TestMissingStaysMissing(t *testing.T) {
	nan, sun := math.NaN(), Sun{Daylight: 12, Radiation: 30}
	nowhere := NewOrbit(365).Sun(nan, 1, 1)
	w := &Weather{Tmax: 20, Tmin: 10, Saturation: 1.8, Vapour: 1, Pressure: 100}
	for i, v := range []float64{
		nowhere.Daylight, nowhere.Radiation, nowhere.SolarFromSunshine(1), nowhere.NetRadiation(w, 10, 0),
		sun.SolarFromSunshine(nan), Sun{}.SolarFromSunshine(nan), Sun{}.NetRadiation(w, nan, 0), sun.NetRadiation(w, 10, nan),
		VapourFromRelative(1, nan), VapourFromSpecific(nan, 100), Hargreaves(20, nan, sun), BlaneyCriddle(nan, 0.3),
		PenmanMonteith(&Weather{Tmax: 20, Tmin: 10, Vapour: nan, Pressure: 100}), HeatIndex(make([]float32, 11)),
		DailyThornthwaite(nan).PET(-5, 12), DailyThornthwaite(0).PET(nan, 12), DailyThornthwaite(40).PET(-5, nan),
	} {
		if v == v {
			t.Errorf("case %d is %v, want NaN", i, v)
		}
	}
}

func TestSeriesFollowsItsPlainTwin(t *testing.T) {
	random, nan, worst := rand.New(rand.NewPCG(1, 2)), float32(math.NaN()), 0.0
	edges := []float32{nan, 0, 1e-38, 1e-6, 25.999998, 26, 26.499998, 26.5, 37.5, 75, -98}
	for trial := range 4000 {
		index := []float64{250 * random.Float64(), 150 * random.Float64(), math.Exp(-16 * random.Float64()), 0, math.NaN()}[trial%5]
		m := []Thornthwaite{DailyThornthwaite(index), MonthlyThornthwaite(index)}[trial%2]
		n := 1 + random.IntN(200)
		temperature, daylight, out := make([]float32, n), make([]float32, n), make([]float32, n)
		for i := range n {
			temperature[i], daylight[i] = 50*random.Float32()-5, 24*random.Float32()
			if random.IntN(10) == 0 {
				temperature[i] = edges[random.IntN(len(edges))]
			}
			if random.IntN(50) == 0 {
				daylight[i] = []float32{0, nan}[random.IntN(2)]
			}
		}
		m.Series(out, temperature, daylight)
		for i, got := range out {
			want := m.PET(float64(temperature[i]), float64(daylight[i]))
			if want != want && got != got {
				continue
			}
			apart := math.Abs(float64(got)-want) / (want + 1e-9)
			if worst = max(worst, apart); !(apart <= 2e-6) || temperature[i] <= 0 && got != 0 {
				t.Fatalf("I %v, T %v, N %v: got %v, want %v", index, temperature[i], daylight[i], got, want)
			}
			var alone [1]float32
			if m.Series(alone[:], temperature[i:i+1], daylight[i:]); alone[0] != got {
				t.Fatalf("I %v, T %v: %v alone, but %v in a series", index, temperature[i], alone[0], got)
			}
		}
	}
	t.Logf("the largest relative difference is %.2g", worst)
}

func seasons(n int, period float64) (t, daylight, out []float32) {
	for i := range n {
		t = append(t, float32(12+18*math.Sin(2*math.Pi*float64(i)/period)))
	}
	return t, slices.Repeat([]float32{12}, n), make([]float32, n)
}

func BenchmarkDailyThornthwaite(b *testing.B) {
	t, daylight, out := seasons(34*365, 365)
	for b.Loop() {
		DailyThornthwaite(45).Series(out, t, daylight)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(t)), "ns/value")
}

func BenchmarkMonthlyThornthwaite(b *testing.B) {
	t, daylight, out := seasons(528, 12)
	for b.Loop() {
		MonthlyThornthwaite(HeatIndex(t)).Series(out, t, daylight)
	}
}
