package standardized

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

// bySlot scores each value against the known ones at the same time of year.
func bySlot(values []float64, slots int, score func(x float64, sample []float64) float64) []float64 {
	out := make([]float64, len(values))
	for i, x := range values {
		if out[i] = x; !math.IsNaN(x) {
			out[i] = score(x, slices.DeleteFunc(kit.Every(values, i%slots, slots), math.IsNaN))
		}
	}
	return out
}

func thom(x float64, sample []float64) float64 {
	mean := stat.Mean(sample, nil)
	a := math.Log(mean / stat.GeometricMean(sample, nil))
	shape := (1 + math.Sqrt(1+4*a/3)) / (4 * a)
	return distuv.UnitNormal.Quantile(distuv.Gamma{Alpha: shape, Beta: shape / mean}.CDF(x))
}

func logNormal(x float64, sample []float64) float64 {
	mean, deviation := stat.MeanStdDev(mapped(sample, math.Log), nil)
	return (math.Log(x) - mean) / deviation
}

func rank(x float64, sample []float64) float64 {
	return float64(slices.Index(slices.Sorted(slices.Values(sample)), x) + 1)
}

func TestEachIndexFollowsItsDefinition(t *testing.T) {
	t.Parallel()
	precip, pet := rain(1, 29*12), rain(2, 29*12)
	input := monthly(t, "1971", map[string][]float64{"precip": precip, "pet": pet, "flow": pet})
	cropwat := mapped(precip, func(p float64) float64 { return min(p, 250)*(125-0.2*min(p, 250))/125 + 0.1*max(0, p-250) })
	ratio := func(water []float64) []float64 {
		alpha, demand := sums(water, 4), sums(pet, 4)
		for i := range alpha {
			alpha[i] /= demand[i]
		}
		return alpha
	}
	normalized := func(x float64, sample []float64) float64 { return x/stat.Mean(sample, nil) - 1 }
	for command, want := range map[string]map[string][]float64{
		"aspi --effective cropwat": {"aspi_4": bySlot(sums(cropwat, 4), 12, thom)},
		"aspi --effective none":    {"aspi_4": bySlot(sums(precip, 4), 12, thom)},
		"rdi":                      {"rdi_alpha_4": ratio(precip), "rdi_normalized_4": bySlot(ratio(precip), 12, normalized), "rdi_4": bySlot(ratio(precip), 12, thom)},
		"erdi --effective cropwat --distribution log-normal": {
			"erdi_alpha_4": ratio(cropwat), "erdi_normalized_4": bySlot(ratio(cropwat), 12, normalized), "erdi_4": bySlot(ratio(cropwat), 12, logNormal),
		},
		"sdi": {"sdi_4": bySlot(sums(pet, 4), 12, thom)},
		"deciles": {"deciles_4": bySlot(sums(precip, 4), 12, func(x float64, sample []float64) float64 {
			return float64((10*int(rank(x, sample)) + len(sample)) / (len(sample) + 1))
		})},
		"eddi": {"eddi_4": bySlot(sums(pet, 4), 12, func(x float64, sample []float64) float64 {
			return distuv.UnitNormal.Quantile((rank(x, sample) - 0.33) / (float64(len(sample)) + 0.33))
		})},
	} {
		out := kit.Call(t, command+" --scale 4", input)
		for name, values := range want {
			kit.Near(t, command+": "+name, out.Values(name), values, 1e-4)
		}
	}
}

func TestSeasons(t *testing.T) {
	t.Parallel()
	precip := rain(3, 20*12+3)
	input := monthly(t, "1971", map[string][]float64{"precip": precip})
	fixed := kit.Call(t, "spi --season nov-jun", input)
	kit.Near(t, "fixed", fixed.Values("spi_nov_jun"), kit.Every(bySlot(sums(precip, 8), 12, thom), 5, 12), 1e-4)
	// 1 November 1971 to 1 July 1972, dated 1 June.
	kit.Near(t, "the second season", append(fixed.Values("time_bnds")[2:4], fixed.Values("time")[1]), []float64{669, 912, 882}, 0)
	kit.Near(t, "a period", kit.Call(t, "spi --season nov-jun --period 1980-1985 --baseline 1971-1991", input).Values("spi_nov_jun"), fixed.Values("spi_nov_jun")[9:15], 0)
	kit.Near(t, "hydrological years", kit.Call(t, "spi --season oct-sep", input).Values("spi_oct_sep"), kit.Every(bySlot(sums(precip, 12), 12, thom), 8, 12), 1e-4)

	growing := kit.Call(t, "spi --season nov-jun --progressive", input).Values("spi_nov_jun")
	for month, length := range []int{3, 4, 5, 6, 7, 8, 0, 0, 0, 0, 1, 2} {
		want := slices.Repeat([]float64{math.NaN()}, len(precip))
		if length > 0 {
			want = bySlot(sums(precip, length), 12, thom)
		}
		kit.Near(t, "progressive", kit.Every(growing, month, 12), kit.Every(want, month, 12), 1e-4)
	}
}

func TestInputThatIsAlreadySeasonalOrAnnual(t *testing.T) {
	t.Parallel()
	for origin, slots := range map[string]int{"1970-12-01": 4, "1971-01-01": 4, "1971-07-01": 1} {
		precip := rain(4, 20*slots)
		time := kit.Axis("time", kit.Steps(0, float64(12/slots), len(precip)), "units", "months since "+origin)
		input := kit.Write(t, filepath.Join(t.TempDir(), "in.nc"), time,
			kit.Data("pr", []netcdf.Definition{time}, func(i []int) float64 { return precip[i[0]] }, "units", "mm"))
		out := kit.Call(t, "spi", input)
		kit.Near(t, origin, out.Values("spi_1"), bySlot(precip, slots, thom), 1e-4)
		kit.Says(t, out.Stderr, "baseline: 1971-1990")
		kit.Refused(t, []string{"aspi", input}, "--effective none")
	}
}

func TestDailyStepsKeepTheLeapDayOutOfTheFit(t *testing.T) {
	t.Parallel()
	precip := rain(5, 12*365+3)
	time := kit.Axis("time", kit.Steps(0, 1, len(precip)), "units", "days since 2001-01-01")
	input := kit.Write(t, filepath.Join(t.TempDir(), "in.nc"), time,
		kit.Data("pr", []netcdf.Definition{time}, func(i []int) float64 { return precip[i[0]] }, "units", "mm/day"))
	got, totals := kit.Call(t, "spi --step day --scale 90", input).Values("spi_90"), sums(precip, 90)
	var leapGot, leapTotals []float64
	for _, day := range []int{11*365 + 2 + 59, 7*365 + 1 + 59, 3*365 + 59} {
		leapGot, leapTotals = append(leapGot, got[day]), append(leapTotals, totals[day])
		got, totals = slices.Delete(got, day, day+1), slices.Delete(totals, day, day+1)
	}
	kit.Near(t, "other days", got, bySlot(totals, 365, thom), 1e-4)
	kit.Near(t, "29 February", leapGot, mapped(leapTotals, func(x float64) float64 { return thom(x, kit.Every(totals, 58, 365)[1:]) }), 1e-4)
}

func TestZerosAndClasses(t *testing.T) {
	t.Parallel()
	precip := rain(6, 20*12)
	for year := range 5 {
		precip[12*year+6] = 0 // a quarter of the Julys
	}
	input := monthly(t, "1971", map[string][]float64{"precip": precip, "pet": precip})
	kit.Near(t, "a zero", []float64{kit.Call(t, "spi --scale 1", input).Values("spi_1")[6], kit.Call(t, "spi --scale 1 --zeros centre", input).Values("spi_1")[6]},
		[]float64{distuv.UnitNormal.Quantile(0.25), distuv.UnitNormal.Quantile(0.125)}, 1e-6)

	out := kit.Call(t, "spi --scale 1 --distribution lognormal --quiet", input)
	if kit.Says(t, out.Stderr, "--distribution gamma"); kit.Known(out.Values("spi_1")) != 20*11 {
		t.Error("only the Julys should be missing")
	}
	for command, sign := range map[string]float64{"spi": 1, "eddi": -1} {
		out := kit.Call(t, command+" --classes", input)
		kit.Near(t, command, out.Values(command+"_3_class"), mapped(out.Values(command+"_3"), func(z float64) float64 {
			return sign * math.Copysign(min(4, math.Floor(math.Abs(z)/0.5)), z)
		}), 0)
		kit.Says(t, out.Var(command+"_3_class").Attrs.Text("flag_meanings"), "extreme_drought severe_drought")
	}
}

func TestWrongCalls(t *testing.T) {
	t.Parallel()
	input := monthly(t, "1971", map[string][]float64{"precip": rain(7, 240)})
	for command, says := range map[string]string{
		"spi --scale 0": "--scale", "spi --scale 3,3": "twice", "spi --scale 500": "longer than the record", "spi --season nov-jun --scale 3": "only one",
		"spi --season winter": "nov-jun", "spi --progressive": "--season", "spi --step day": "monthly", "spi --clip 0": "--clip",
		"spi --distribution pearson3 --fit thom": "--fit", "spei --distribution gamma": "log-logistic", "aspi --crop-et 100": "usda",
		"spei": "--var pet=NAME", "sdi": "--var flow=NAME",
	} {
		kit.Refused(t, append(strings.Fields(command), input), says)
	}
}
