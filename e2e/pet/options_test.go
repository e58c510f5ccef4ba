package pet

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

// On the equator the hot branch gives a thirtieth of its monthly value, whatever the heat index.
func TestThornthwaiteTemperatures(t *testing.T) {
	input := station(t, days("2001-01-01", "noleap", 365), weather{"tmax": {36}, "tmin": {20}, "tmean": {27}}, 0)
	for flags, temperature := range map[string]float64{"--quiet": 0.69 * 44, "--thornthwaite-k=0.72": 0.72 * 44, "--thornthwaite-mean": 27} {
		want := (-415.85 + 32.24*temperature - 0.43*temperature*temperature) / 30
		kit.Agree(t, flags, pet(t, input, "thornthwaite", flags).Values("pet"), slices.Repeat([]float64{want}, 365), 1e-5)
	}
}

func TestGivenPETIsUsedUnlessAMethodIsNamed(t *testing.T) {
	w := temperate(365)
	when := days("2001-01-01", "noleap", 365)
	derived := pet(t, station(t, when, w, 45), "hargreaves")
	w["pet"] = []float64{2}
	input := station(t, when, w, 45)
	kit.Agree(t, "given", kit.Make(t, "pet", input).Values("pet"), slices.Repeat([]float64{2}, 365), 0)
	kit.Same(t, pet(t, input, "hargreaves"), derived, "pet")
	all := kit.Make(t, "aggregate", input, "--pet", "hargreaves")
	kit.Same(t, all, derived, "pet")
	kit.Agree(t, "tmax beside it", all.Values("tmax"), w["tmax"], 1e-5)
	kit.Same(t, kit.Make(t, "pet", derived.Path), derived, "pet")
}

func TestLatitudeFromEachSource(t *testing.T) {
	when, w := days("2001-01-01", "noleap", 365), temperate(365)
	want := pet(t, station(t, when, w, 50, -20), "hargreaves")
	y, x := kit.Axis("y", []float64{0, 1000}, "units", "m"), kit.Axis("x", []float64{0, 1000}, "units", "m")
	write := func(name string, more ...netcdf.Definition) string {
		return kit.Write(t, filepath.Join(t.TempDir(), name), append(more, y, x)...)
	}
	data := []netcdf.Definition{when}
	for role, values := range w {
		data = append(data, kit.Data(role, []netcdf.Definition{when, y, x}, func(i []int) float64 { return values[i[0]] }, "units", "degC"))
	}
	latitude := func(name string, values ...float64) netcdf.Definition {
		return kit.Data(name, []netcdf.Definition{y, x}, func(i []int) float64 { return values[2*i[0]+i[1]] })
	}
	bare := write("bare.nc", data...)
	for name, args := range map[string][]string{
		"a coordinate": {write("both.nc", append(slices.Clone(data), latitude("lat", 50, -20, math.NaN(), 50))...)},
		"another file": {bare, write("map.nc", latitude("latitude", 50, -20, math.NaN(), 50))},
		"--var":        {bare, write("map.nc", latitude("phi", 50, -20, math.NaN(), 50)), "--var", "latitude=phi"},
	} {
		r := kit.Make(t, append([]string{"pet", "--method", "hargreaves"}, args...)...)
		for cell, twin := range map[int]int{0: 0, 1: 1, 3: 0} {
			kit.Near(t, name, r.Series("pet", cell), want.Series("pet", twin), 0)
		}
		if kit.Known(r.Series("pet", 2)) > 0 {
			t.Errorf("%s: a cell without a latitude has PET", name)
		}
	}
	kit.Near(t, "--set", pet(t, bare, "hargreaves", "--set", "latitude=-20").Series("pet", 2), want.Series("pet", 1), 0)
	kit.Refused(t, []string{"pet", bare}, "bare.nc", "--set latitude=")
	kit.Refused(t, []string{"pet", write("metres.nc", append(slices.Clone(data), latitude("lat", 5e6, 5e6, 6e6, 6e6))...)}, "metres.nc", "no latitude")
}

func TestRefusals(t *testing.T) {
	when, _ := months(2001, 12)
	inputs := map[string]string{
		"daily":   station(t, days("2001-01-01", "noleap", 365), temperate(365), 45),
		"short":   station(t, days("2001-01-01", "noleap", 100), temperate(100), 45),
		"monthly": station(t, when, weather{"tmean": seasons(12, 10, 5)}, 45),
		"rain":    station(t, when, weather{"precip": {2}}, 45),
	}
	for call, says := range map[string]string{
		"pet monthly --method hargreaves":                      "--var tmax=NAME",
		"pet rain":                                             "--var pet=NAME",
		"pet short":                                            "has no May",
		"pet monthly --step day":                               "monthly",
		"pet monthly --thornthwaite-k 0.72":                    "--thornthwaite-k has no effect",
		"pet monthly --thornthwaite-mean":                      "--thornthwaite-mean has no effect",
		"pet daily --thornthwaite-mean --thornthwaite-k 0.72":  "--thornthwaite-k has no effect",
		"pet daily --thornthwaite-k 69":                        "at most 1",
		"pet daily --method penman-monteith --wind-height 2":   "--wind-height has no effect",
		"pet daily --method penman-monteith --var rh=humidity": `no variable is named "humidity"`,
		"pet daily --method hargreaves --set wind=2":           "concerns the role wind",
		"pet daily --method hargreaves --baseline 2001":        "heat index",
		"pet daily --baseline 2000-2001":                       "does not touch",
		"pet daily --set tmax=20,tmin=10":                      "constant",
		"aggregate daily --wind-height 2":                      "--pet",
		"aggregate daily --pet hargreaves --outputs tmax":      "leaves it out",
	} {
		args := strings.Fields(call)
		args[1] = inputs[args[1]]
		kit.Refused(t, args, says)
	}
}
