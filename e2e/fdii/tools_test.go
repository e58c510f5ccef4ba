package fdii

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
)

// Each tool must read, without a warning, the same value at the same date and place.
func TestOtherToolsOpenTheOutput(t *testing.T) {
	t.Parallel()
	for _, calendar := range []string{"standard", "360_day"} {
		out := kit.Make(t, "fdii", kit.Sample(t, "--grid", "14x29", "--years", "2001-2012", "--variables", "mrsos", "--calendar", calendar))
		step, row, column := 2, 8, 14 // 11 January 2001, 42 N, 96 W
		want := out.Series("percentile", row*29+column)[step]
		known := kit.Known(out.Values("flash")[step*14*29:][:14*29])
		check := func(tool string, o kit.Outcome, wantWords ...string) {
			t.Helper()
			words := strings.Fields(o.Stdout)
			got, _ := strconv.ParseFloat(words[len(words)-1], 64)
			kit.Near(t, tool, []float64{got}, []float64{want}, 1e-3)
			if kit.Says(t, strings.Join(words, " "), wantWords...); o.Stderr != "" {
				t.Errorf("%s warns:\n%s", tool, o.Stderr)
			}
		}

		dump := kit.Tool(t, "ncdump", "-t", "-v", "time", out.Path)
		kit.Says(t, dump.Stdout+dump.Stderr, "float fdii(time, lat, lon)", "byte flash(time, lat, lon)", `"2001-01-11"`,
			`time:bounds = "time_bnds"`, "flash:flag_meanings", "fdii:_FillValue", `:Conventions = "CF-1.8"`, ":synthetic", ":input_soil_files")
		check("CDO", kit.Tool(t, "cdo", "-s", "outputtab,date,lat,lon,value", "-selindexbox,15,15,9,9", "-seltimestep,3", "-selname,percentile", out.Path),
			"2001-01-11 42 -96")
		check("xarray", kit.Tool(t, "python", "-c", `
import sys, warnings, netCDF4, xarray
warnings.simplefilter("error", xarray.SerializationWarning)
day = xarray.open_dataset(sys.argv[1], engine="netcdf4").sel(time=slice("2001-01-11", None)).isel(time=0)
print(str(day.time_bnds.values[1])[:10], int(day.flash.count()), float(day.percentile.sel(lat=42, lon=-96)))`, out.Path),
			fmt.Sprint("2001-01-16 ", known))
	}
}
