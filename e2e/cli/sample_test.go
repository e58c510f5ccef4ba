package cli

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drydown/e2e/internal/kit"
)

func TestSample(t *testing.T) {
	t.Parallel()
	const rows, columns = 40, 80
	flags := []string{"--grid", "40x80", "--years", "2001"}
	folder := kit.Sample(t, flags...)
	open := func(folder, name string) *kit.Result {
		return kit.Open(t, filepath.Join(folder, name+"_day_synthetic_2001.nc"))
	}
	soil := open(folder, "mrsos")
	kit.Says(t, soil.Attrs.Text("title")+soil.Attrs.Text("synthetic"), "Synthetic", "no real place")

	t.Run("the seed alone decides the values", func(t *testing.T) {
		kit.Same(t, open(kit.Sample(t, append(flags, "--variables", "mrsos", "--workers", "3")...), "mrsos"), soil, "mrsos")
		if other := open(kit.Sample(t, append(flags, "--variables", "mrsos", "--seed", "2")...), "mrsos"); slices.Equal(other.Stored("mrsos").Numbers, soil.Stored("mrsos").Numbers) {
			t.Error("another seed gave the same values")
		}
	})

	t.Run("it has a sea, seasons and structure", func(t *testing.T) {
		if land := kit.Known(soil.Values("mrsos")[:rows*columns]); land != rows*columns*3/4 {
			t.Errorf("%d cells are land", land)
		}
		middle := 24*columns + 40
		tmax := open(folder, "tasmax").Series("tasmax", middle)
		if july, january := stat.Mean(tmax[181:212], nil), stat.Mean(tmax[:31], nil); !(july > january+15) {
			t.Errorf("July has %.1f K and January %.1f K", july, january)
		}
		rain := open(folder, "pr")
		here := rain.Series("pr", middle)
		if near, far := stat.Correlation(here, rain.Series("pr", middle+1), nil), stat.Correlation(here, rain.Series("pr", middle+20), nil); !(near > 0.6 && far < 0.3) {
			t.Errorf("rain correlates by %.2f next door and %.2f far away", near, far)
		}
		level, gain := soil.Series("mrsos", middle), make([]float64, 364)
		for day := range gain {
			gain[day] = level[day+1] - level[day]
		}
		if r := stat.Correlation(gain, here[1:], nil); !(r > 0.7) {
			t.Errorf("the soil's gain correlates with rain by %.2f", r)
		}
	})

	t.Run("it compresses no better than model output", func(t *testing.T) {
		for _, name := range kit.Names(t, folder) {
			if ratio := 4 * 365 * rows * columns / float64(len(content(t, filepath.Join(folder, name)))); math.Abs(ratio-1.7) > 0.45 {
				t.Errorf("%s compresses %.2f to 1", name, ratio)
			}
		}
	})

	t.Run("it replaces nothing", func(t *testing.T) {
		exits(t, kit.Command(append([]string{"sample", "-o", folder}, flags...)...), 2, "--overwrite")
	})
}
