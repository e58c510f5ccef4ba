package flash

import (
	"math"
	"slices"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestCompoundCountsOfHistoryAndFuture(t *testing.T) {
	t.Parallel()
	model := kit.Shared(t, "data/isimip/model")
	r := kit.Call(t, "compound --baseline 1981-2014 --periods late=2066-2099,past=1981-2014", model)
	const cell, years = 1, 34
	var flash, tmax, vpd, wind []float64
	es := func(c float64) float64 { return 0.6108 * math.Exp(17.27*c/(c+237.3)) }
	for _, period := range []string{"1981-2014", "2066-2099"} {
		flash = append(flash, kit.Call(t, "flash --baseline 1981-2014 --period "+period, model).Series("flash", cell)...)
		pentads, days := kit.Call(t, "aggregate --step pentad --period "+period, model), kit.Call(t, "aggregate --step day --period "+period, model)
		tmax, wind = append(tmax, pentads.Series("tmax", cell)...), append(wind, pentads.Series("wind", cell)...)
		high, low, rh := days.Series("tmax", cell), days.Series("tmin", cell), days.Series("rh", cell)
		var daily []float64
		for y, day := 1981+85*(len(vpd)/(years*year)), 0; day < len(high); y++ {
			for d := range 366 {
				if d != 59 {
					daily = append(daily, max(0, (es(high[day])+es(low[day]))/2*(1-rh[day]/100)))
				}
				if d != 59 || y%4 == 0 {
					day++
				}
			}
		}
		for five := range slices.Chunk(daily, 5) {
			vpd = append(vpd, sum(five)/5)
		}
	}
	series := map[string][]float64{"tmax": tmax, "vpd": vpd, "wind": wind}
	for _, kind := range []string{"tmax_vpd", "tmax_wind", "vpd_wind", "tmax_vpd_wind"} {
		count, inside := make([]float64, 2), make([]float64, 2)
		for i := range flash {
			if !slices.ContainsFunc(strings.Split(kind, "_"), func(name string) bool { return rank(series[name][i], series[name][:years*year]) <= 90 }) {
				count[i/(years*year)]++
				inside[i/(years*year)] += flash[i]
			}
		}
		kit.Near(t, "count_"+kind, r.Series("count_"+kind, cell), count, 0)
		kit.Near(t, "count_in_flash_"+kind, r.Series("count_in_flash_"+kind, cell), inside, 0)
		kit.Near(t, "share_"+kind, r.Series("share_"+kind, cell), []float64{100 * inside[0] / count[0], 100 * inside[1] / count[1]}, 1e-4)
		if kind == "tmax_vpd" && min(inside[0], inside[1]) == 0 {
			t.Error("no hot, dry pentad lies in a flash drought, so the comparison shows little")
		}
	}
	kit.Says(t, r.Var("time").Attrs.Text("period_names"), "past late")
}

func TestCompositesAreQuartilesOfAnomalies(t *testing.T) {
	t.Parallel()
	obs := kit.Shared(t, "data/isimip/obs")
	r, path := listed(t, "--composite", "flash --composite-of tmax,wind,deficit --composite-before 2 --composite-after 3", obs)
	table, pentads := kit.ReadTable(t, path), kit.Call(t, "aggregate --step pentad", obs)
	if len(table["lag"]) != 4*6 {
		t.Fatalf("%d rows", len(table["lag"]))
	}
	const cells = 4
	flash := r.Values("flash")
	for row, name := range table["variable"] {
		from, lag := pentads, int(table.Numbers("lag")[row])
		if r.Var(name) != nil {
			from = r
		}
		var found []float64
		values := from.Values(name)
		for i := cells; i < len(flash); i++ {
			if flash[i] != 1 || flash[i-cells] == 1 {
				continue
			}
			at := i + lag*cells
			v, sample := values[at], kit.Every(values, at%(year*cells), year*cells)
			mean, squares := sum(sample)/float64(len(sample)), 0.0
			for _, s := range sample {
				squares += (s - mean) * (s - mean)
			}
			if name != "percentile" {
				v = (v - mean) / math.Sqrt(squares/float64(len(sample)-1))
			}
			found = append(found, v)
		}
		for column, want := range map[string]float64{"events": float64(len(found)), "q25": quantile(found, 0.25), "median": quantile(found, 0.5), "q75": quantile(found, 0.75)} {
			kit.Near(t, name+" "+column, table.Numbers(column)[row:row+1], []float64{want}, 0.003)
		}
	}
}

func TestAConstantPETHasNoAnomaly(t *testing.T) {
	t.Parallel()
	_, path := listed(t, "--composite", "flash --baseline 2001-2010 --period 2011 --set pet=3.3 --composite-of pet", daily(t, "pr", "mm/day", spell("NdddddN")))
	kit.Says(t, text(t, path), "\npercentile,0,1,", "\npet,0,0,,,\n")
}
