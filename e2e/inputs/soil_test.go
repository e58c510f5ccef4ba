package inputs

import (
	"testing"

	"drydown/e2e/internal/kit"
)

func soilAt(t *testing.T, path string, wants map[string]float64) {
	t.Helper()
	for depth, want := range wants {
		has(t, aggregate(t, path, "--soil-depth", depth), "soil", want, want)
	}
}

func TestMassesAdd(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 2))
	path := file(t, on, level("SoilM_0_10cm", "kg m-2", on, 20), level("SoilM_10_40cm", "kg m-2", on, 90),
		level("SoilM_40_100cm", "kg m-2", on, 120), level("SoilM_0_100cm", "kg m-2", on, 230), level("SoilM_0_200cm", "kg m-2", on, 500),
		level("SoilM_100_200cm", "kg m-2", on, 270))
	soilAt(t, path, map[string]float64{"5": 10, "40": 110, "70": 170, "100": 230, "150": 365})
	refused(t, with(path), path, "--soil-depth 40")
	refused(t, with(path, "--soil-depth", "250"), path, "do not reach")
	refused(t, with(path, "--soil-depth", "40", "--var", "soil=2*SoilM_0_10cm"), "only one")
}

func TestFractionsAverageByThickness(t *testing.T) {
	t.Parallel()
	on, folder := pair(days(0, 2)), t.TempDir()
	for name, value := range map[string]float64{"swvl1": 0.1, "swvl2": 0.2, "swvl3": 0.4} {
		put(t, folder, name+".nc", on, level(name, "m**3 m**-3", on, value))
	}
	soilAt(t, folder, map[string]float64{"3": 0.1, "28": (0.7 + 4.2) / 28, "40": (0.7 + 4.2 + 4.8) / 40})
}

func TestLayersOnAnAxis(t *testing.T) {
	t.Parallel()
	layered := func(name, unit string, depth variable, values []float64, edges ...float64) string {
		on := axes{days(0, 2), depth, lats(1), lons(1, 2)}
		vars := axes{kit.Data(name, on, func(i []int) float64 { return values[i[1]] }, "units", unit)}
		if edges != nil {
			vars = append(vars, kit.Data("depth_bnds", axes{depth, dim("nv", 2)}, func(i []int) float64 { return edges[2*i[0]+i[1]] }))
		}
		return file(t, on, vars...)
	}
	middles, masses := kit.Axis("depth", []float64{100, 50, 5, 25, 70, 150}, "units", "cm"), []float64{500, 230, 20, 90, 120, 270}
	soilAt(t, layered("SOILM", "kg/m^2", middles, masses), map[string]float64{"40": 110, "70": 170})
	soilAt(t, layered("SOILM", "kg/m^2", middles, masses, 0, 200, 0, 100, 0, 10, 10, 40, 40, 100, 100, 200), map[string]float64{"40": 110, "200": 500})

	metres := kit.Axis("depth", []float64{0.05, 0.3}, "units", "m")
	soilAt(t, layered("mrsol", "kg m-2", metres, []float64{30, 100}, 0, 0.1, 0.1, 0.5), map[string]float64{"30": 80})
	soilAt(t, layered("sm", "m3 m-3", metres, []float64{0.3, 0.15}, 0, 0.1, 0.1, 0.5), map[string]float64{"30": 0.2})

	unbounded := layered("mrsol", "kg m-2", metres, []float64{30, 100})
	refused(t, with(unbounded, "--soil-depth", "30"), unbounded, "which depths")
	has(t, aggregate(t, unbounded, "--select", "depth=1"), "soil", 100, 100)
}

func TestAMissingLayerLeavesTheSumMissing(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 2))
	path := file(t, on, level("SoilM_0_10cm", "kg m-2", on, 20), timed("SoilM_10_40cm", "kg m-2", on, func(i int) float64 { return []float64{nan, 90}[i] }))
	has(t, aggregate(t, path, "--soil-depth", "40"), "soil", nan, 110)
}
