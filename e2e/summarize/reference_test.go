package summarize

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/indices/trend"
)

func TestTrendsMatchR(t *testing.T) {
	t.Parallel()
	series, results := kit.ReadTable(t, kit.Shared(t, "reference/trend/series.csv")), kit.ReadTable(t, kit.Shared(t, "reference/trend/results.csv"))
	if len(results["series"]) != 4 {
		t.Fatalf("the reference has %d series", len(results["series"]))
	}
	allYears, allValues := series.Numbers("year"), series.Numbers("value")
	for row, name := range results["series"] {
		var years, values []float64
		byStep := map[int]float64{}
		for i, own := range series["series"] {
			if own == name {
				years, values = append(years, allYears[i]), append(values, allValues[i])
				byStep[int(allYears[i]-years[0])] = allValues[i]
			}
		}
		want := func(column string) float64 { return results.Numbers(column)[row] }
		fit := new(trend.Fitter).Fit(years, values)
		for column, got := range map[string]float64{
			"n": float64(fit.N), "s": fit.S, "var_s": fit.VarS, "tau_b": fit.Tau, "z_continuity": fit.Z, "p_continuity": fit.P, "sen_slope_per_year": fit.SenSlope,
		} {
			kit.Near(t, name+" "+column, []float64{got}, []float64{want(column)}, 1e-8*math.Abs(want(column)))
		}

		span := int(years[len(years)-1]-years[0]) + 1
		path := cube(t, "noleap", 365, span, map[string]func(int, int) float64{"x": func(step, _ int) float64 {
			if v, ok := byStep[step]; ok {
				return v
			}
			return nan
		}})
		out, table := summarize(t, path, "--by year --trend --outputs mean_x"), regional(t, path, "--trend --outputs mean_x")
		for measure, column := range map[string]string{"sen_slope": "sen_slope_per_year", "mk_tau": "tau_b", "mk_p": "p_continuity"} {
			tolerance := 1e-5 * math.Abs(want(column))
			kit.Near(t, name+" "+measure, out.Values("mean_x_" + measure)[:1], []float64{want(column)}, tolerance)
			table.expect(t, tolerance, regions{fmt.Sprintf("all mean_x %s 2001-%d", measure, 2000+span): want(column)})
		}
	}
}

func TestRealSoilMoisture(t *testing.T) {
	t.Parallel()
	catalogue := filepath.Join(t.TempDir(), "events.csv")
	fdii := kit.Make(t, "fdii", kit.Shared(t, "data/vic-soil"), "--events", catalogue).Path

	t.Run("the east intensifies faster and the west gets drier", func(t *testing.T) {
		reference, want, flags := kit.ReadTable(t, kit.Shared(t, "reference/fdii/vic_regions.csv")), regions{}, "--season apr-oct --weights equal"
		for row, region := range reference["region"] {
			flags += fmt.Sprintf(" --region %s=%s,-90,%s,90", region, reference["west"][row], reference["east"][row])
			want[region+" flash_pentads cells 1979-2017"] = reference.Numbers("cells")[row]
			want[region+" flash_pentads total 1979-2017"] = reference.Numbers("flash_pentads")[row]
			for _, name := range []string{"mean_fd_int", "mean_dro_sev", "mean_fdii"} {
				want[region+" "+name+" pooled_mean 1979-2017"] = reference.Numbers(name)[row]
			}
		}
		got := regional(t, fdii, flags)
		got.expect(t, 1e-4, want)
		eastLessWest := func(name string) float64 {
			return got["east "+name+" pooled_mean 1979-2017"] - got["west "+name+" pooled_mean 1979-2017"]
		}
		if !(eastLessWest("mean_fd_int") > 0 && eastLessWest("mean_dro_sev") < 0) {
			t.Errorf("east less west is %v in FD_INT and %v in DRO_SEV", eastLessWest("mean_fd_int"), eastLessWest("mean_dro_sev"))
		}
	})

	t.Run("each year has the catalogue's events", func(t *testing.T) {
		got, want := make([]float64, 39), make([]float64, 39)
		for _, year := range kit.ReadTable(t, catalogue).Numbers("year") {
			want[int(year)-1979]++
		}
		events := summarize(t, fdii, "--by year --outputs events").Values("events")
		for i, n := range events {
			if n > 0 {
				got[i*len(got)/len(events)] += n
			}
		}
		kit.Near(t, "events", got, want, 0)
	})

	t.Run("workers and tiles change nothing", func(t *testing.T) {
		const flags = "--trend --season jun-jul --outputs mean_fdii,events "
		one, many := regional(t, fdii, flags+"--workers 1"), regional(t, fdii, flags+"--workers 5 --memory 128MiB")
		if !maps.Equal(one, many) || len(one) < 1000 {
			t.Errorf("the tables differ, or are short: %d and %d rows", len(one), len(many))
		}
	})
}
