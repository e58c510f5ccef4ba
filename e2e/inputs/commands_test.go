package inputs

import (
	"math"
	"path/filepath"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestAggregateGivesTheSameIndices(t *testing.T) {
	t.Parallel()
	on := pair(hours(0, 3, 8*4383))
	layer := func(name string, period float64) variable {
		return kit.Data(name, on, func(i []int) float64 {
			return 50 + 20*math.Sin(float64(i[0])/period+float64(i[2])) + math.Sin(float64(i[0]))
		}, "units", "kg m-2")
	}
	raw := file(t, on, layer("SoilM_0_10cm", 171), layer("SoilM_10_40cm", 313))
	want := kit.Make(t, "fdii", raw, "--soil-depth", "30")
	for _, step := range []string{"day", "pentad"} {
		short := aggregate(t, raw, "--soil-depth", "30", "--step", step)
		kit.Same(t, kit.Make(t, "fdii", short.Path), want, "time", "percentile", "fd_int", "dro_sev", "fdii", "flash")
	}
}

func TestAggregateReadsItsOwnOutputUnchanged(t *testing.T) {
	t.Parallel()
	raw := kit.Shared(t, "data/stations/daily_surface_cancities_1990-1993.nc")
	roles := with("time", "precip", "pet", "tmean", "tmax", "tmin", "dewpoint", "rh", "specific_humidity", "wind", "solar", "net_radiation", "sunshine", "pressure")
	daily := aggregate(t, raw)
	for _, step := range []string{"pentad", "month"} {
		want := aggregate(t, raw, "--step", step)
		kit.Same(t, aggregate(t, daily.Path, "--step", step), want, roles...)
		kit.Same(t, aggregate(t, want.Path), want, roles...)
	}
}

func TestInspect(t *testing.T) {
	t.Parallel()
	kit.Says(t, kit.Run(t, "inspect", kit.Shared(t, "data/hadgem2-soil")).Stdout,
		"Files: 11", "soil: mrsos [kg m-2], daily, 2005-12-01 to 2099-12-30", "2 x 2 cells", "360_day", "no gaps", "fdii        can run")
	kit.Says(t, kit.Run(t, "inspect", kit.Shared(t, "data/isimip/model")).Stdout, "2015-01-01 to 2064-12-31", "needs the role soil")
	kit.Says(t, kit.Run(t, "inspect", kit.Shared(t, "data/stations/lamah_1145.nc")).Stdout, "--soil-depth 28", "--units precip=UNIT")
	kit.Says(t, kit.Run(t, "inspect", goodFile(t), "--dry-run").Stdout, "memory:", "scratch space:", "output size:")
}

func TestDryRunWritesNothing(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	o := kit.Run(t, "aggregate", goodFile(t), "--dry-run", "-o", filepath.Join(folder, "out.nc"))
	kit.Says(t, o.Stdout, "precip: pr [mm], daily", "memory:", "scratch space:", "output size:")
	if left := kit.Names(t, folder); left != nil {
		t.Errorf("a dry run left %v", left)
	}
}
