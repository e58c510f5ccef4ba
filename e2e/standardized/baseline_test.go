package standardized

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

func TestASavedBaselineGivesTheValuesOfAJointRun(t *testing.T) {
	t.Parallel()
	all := kit.Sample(t, "--grid", "9x11", "--years", "1991-2006", "--variables", "mrsos,pr,tasmax,tasmin")
	history := []string{filepath.Join(all, "*_199?.nc"), filepath.Join(all, "*_200[0-2].nc")}
	future := filepath.Join(all, "*_200[3-6].nc")
	for command, variables := range map[string]string{
		"fdii --window 1":                              "percentile fdii flash",
		"percentile --climatology pooled":              "percentile",
		"spi --scale 1,12":                             "spi_1 spi_12",
		"spi --scale 30 --step day":                    "spi_30",
		"spei --scale 6 --step pentad":                 "spei_6",
		"aspi --season nov-jun":                        "aspi_nov_jun",
		"erdi --season nov-jun --progressive":          "erdi_nov_jun erdi_normalized_nov_jun",
		"rdi --pet hargreaves":                         "rdi_3 rdi_normalized_3",
		"sdi --var flow=mrsos --distribution pearson3": "sdi_3",
		"deciles": "deciles_3",
		"eddi":    "eddi_3",
	} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			saved := filepath.Join(t.TempDir(), "saved.nc")
			kit.Run(t, slices.Concat(strings.Fields(command), history, []string{"--save-baseline", saved, "--workers", "1"})...)
			// The first year only leads into the windows.
			for _, flags := range []string{" --period 2004-2006", " --period 2004-2006 --bbox -110,35,-90,48"} {
				applied := kit.Call(t, command+flags, future, "--use-baseline", saved)
				kit.Same(t, applied, kit.Call(t, command+flags+" --baseline 1991-2002", all), strings.Fields(variables)...)
				if got := applied.Attrs.Text("baseline"); got != "1991-2002" {
					t.Errorf("the baseline is recorded as %q", got)
				}
			}
		})
	}
}

func TestABaselineThatDoesNotFitIsRefused(t *testing.T) {
	t.Parallel()
	sample := func(flags ...string) string {
		return kit.Sample(t, append([]string{"--years", "1991-2002", "--variables", "mrsos,pr,tasmax,tasmin", "--grid", "3x4"}, flags...)...)
	}
	input, folder := sample(), t.TempDir()
	saved := func(name string) string { return filepath.Join(folder, name+".nc") }
	for _, command := range []string{"spi", "spei", "aspi", "fdii"} {
		kit.Run(t, command, input, "--save-baseline", saved(command))
	}
	future := netcdf.Schema{Attrs: append(kit.Open(t, saved("spi")).Attrs.Without("drydown_baseline_format"), kit.Attrs("drydown_baseline_format", 99.0)...)}
	if err := netcdf.Create(saved("future"), future); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ command, input, baseline, says string }{
		{"spi --scale 6", input, saved("spi"), "6-month"},
		{"spi --step pentad", input, saved("spi"), "--step month"},
		{"spi --distribution pearson3", input, saved("spi"), "--distribution gamma"},
		{"spi --fit lmoments", input, saved("spi"), "--fit thom"},
		{"spi", sample("--grid", "4x3"), saved("spi"), "another grid"},
		{"spi", sample("--calendar", "noleap"), saved("spi"), "calendar"},
		{"spei", input, saved("spi"), "index spi"},
		{"spei --pet hargreaves", input, saved("spei"), "thornthwaite"},
		{"aspi --effective fao", input, saved("aspi"), "--effective usbr"},
		{"fdii --units soil=cm", input, saved("fdii"), "kg m-2"},
		{"percentile --role precip", input, saved("fdii"), "percentiles of soil"},
		{"spi", input, kit.Call(t, "spi", input).Path, "not a saved baseline"},
		{"spi", input, saved("future"), "newer drydown"},
	} {
		kit.Refused(t, append(strings.Fields(c.command), c.input, "--use-baseline", c.baseline), c.baseline, c.says)
	}
	kit.Refused(t, []string{"spi", input, "--use-baseline", saved("spi"), "--baseline", "1991-2002"}, "neither")
	kit.Refused(t, []string{"spi", input, "--save-baseline", saved("spi")}, "--overwrite")
	if o := kit.Finish(t, kit.Command("spi", input, "--use-baseline", saved("spi"), "-o", saved("spi"), "--overwrite")); o.Code != 2 {
		t.Errorf("the baseline in use was replaced:\n%s", o.Stderr)
	}
}
