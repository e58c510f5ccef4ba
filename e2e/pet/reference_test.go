package pet

import (
	"maps"
	"math"
	"slices"
	"testing"

	"drydown/e2e/internal/kit"
)

// FAO-56's example 18 is Uccle on 6 July, where ET0 is 3.88 mm. Each row gives the same day
// by other measurements, worked from the example's ea of 1.409 and es of 1.997 kPa.
func TestFAODailyExample(t *testing.T) {
	high := []string{"--set", "elevation=100"}
	for name, c := range map[string]struct {
		weather weather
		flags   []string
	}{
		"radiation from sunshine; humidity from rh":    {weather{"sunshine": {9.25}, "rh": {70.56}, "wind": {2.778}}, high},
		"radiation from solar; humidity from dewpoint": {weather{"solar": {22.07}, "dewpoint": {12.07}, "wind": {2.778}}, high},
		"humidity from specific_humidity":              {weather{"net_radiation": {13.28}, "specific_humidity": {0.008802}, "wind": {2.778}, "pressure": {100.1}}, nil},
		"wind at 2 m; elevation from pressure":         {weather{"solar": {22.07}, "rh": {70.56}, "wind": {2.078}, "pressure": {100.1}}, []string{"--wind-height", "2"}},
	} {
		w := weather{"tmax": {21.5}, "tmin": {12.3}}
		maps.Copy(w, c.weather)
		r := pet(t, station(t, days("2001-07-06", "standard", 3), w, 50.8), "penman-monteith", c.flags...)
		kit.Agree(t, name, r.Values("pet")[:1], []float64{3.88}, 0.005)
		kit.Says(t, r.Stderr, name)
		kit.Says(t, r.Attrs.Text("pet_method"), name)
	}
}

// FAO-56's example 20 is a July near Lyon with temperatures alone.
func TestFAOExampleWithMissingData(t *testing.T) {
	input := station(t, days("2001-07-15", "standard", 3), weather{"tmax": {26.6}, "tmin": {14.8}}, 45.72)
	r := pet(t, input, "penman-monteith", "--set", "elevation=200")
	kit.Agree(t, "Penman-Monteith", r.Values("pet")[:1], []float64{4.56}, 0.01)
	kit.Says(t, r.Stderr, "radiation from the temperature range", "tmin as the dew point", "wind taken as 2 m/s")
	kit.Agree(t, "Hargreaves", pet(t, input, "hargreaves").Values("pet")[:1], []float64{5.0}, 0.05)
	kit.Says(t, pet(t, input, "penman-monteith", "--quiet").Stderr, "sea level", "--set elevation=")
}

func TestCabinda(t *testing.T) {
	table := kit.ReadTable(t, kit.Shared(t, "reference/cabinda/pet.csv"))
	when, lengths := months(2001, 12)
	for _, c := range [][3]string{{"sunshine", "sun_hours", "penman_fao_sun"}, {"solar", "rs_mj_m2_day", "penman_fao_rs"}} {
		input := station(t, when, weather{
			"tmax": table.Numbers("tmax_c"), "tmin": table.Numbers("tmin_c"), "rh": table.Numbers("rh_pct"),
			"wind": table.Numbers("u2_m_s"), c[0]: table.Numbers(c[1]),
		})
		got := per(pet(t, input, "penman-monteith", "--set", "latitude=-5.33,elevation=20", "--wind-height", "2").Values("pet"), lengths)
		kit.Agree(t, c[0]+", against FAO's table", got, per(table.Numbers("et0_published"), lengths), 0.15)
		kit.Agree(t, c[0]+", against R SPEI", got, per(table.Numbers(c[2]), lengths), 0.02)
	}
}

func TestWichita(t *testing.T) {
	in, want := kit.ReadTable(t, kit.Shared(t, "reference/wichita/inputs.csv")), kit.ReadTable(t, kit.Shared(t, "reference/wichita/pet.csv"))
	tmean := in.Numbers("tmean_c")
	when, _ := months(1980, len(tmean))
	input := station(t, when, weather{"tmean": tmean, "tmax": in.Numbers("tmax_c"), "tmin": in.Numbers("tmin_c")}, 37.6475)
	mild := func(i int) bool { return tmean[i] < 26.5 }
	kit.Agree(t, "Thornthwaite", where(pet(t, input, "thornthwaite").Values("pet"), mild), where(want.Numbers("thornthwaite"), mild), 2)
	kit.Agree(t, "Hargreaves", pet(t, input, "hargreaves").Values("pet"), want.Numbers("hargreaves"), 2)
}

func TestDailyThornthwaiteBehindTheDeficit(t *testing.T) {
	want := kit.ReadTable(t, kit.Shared(t, "reference/deficit/isimip_obs_52.5N_13.5E.csv")).Numbers("pet")
	r := kit.Make(t, "pet", kit.Shared(t, "data/isimip/obs"), "--step", "pentad")
	cell := 2*slices.Index(r.Values("lat"), 52.5) + slices.Index(r.Values("lon"), 13.5)
	kit.Agree(t, "mm a day", per(r.Series("pet", cell), []float64{5}), want, 1e-4)
}

// ERA5's own potential evaporation is another quantity, so the check is against FAO-56
// written out here, on the file's own numbers.
func TestCanadianCities(t *testing.T) {
	path := kit.Shared(t, "data/stations/daily_surface_cancities_1990-1993.nc")
	in, r := kit.Open(t, path), pet(t, path, "penman-monteith")
	tmax, tmin, rh, wind, ps, rss, rls := in.Values("tasmax"), in.Values("tasmin"), in.Values("hurs"), in.Values("sfcWind"), in.Values("ps"), in.Values("rss"), in.Values("rls")
	e := func(t float64) float64 { return 0.6108 * math.Exp(17.27*t/(t+237.3)) }
	var got, want []float64
	for city := range 5 {
		got = append(got, r.Series("pet", city)...)
	}
	for i := range tmax {
		high, low := tmax[i]-273.15, tmin[i]-273.15
		mean, u2, gamma := (high+low)/2, wind[i]*0.74795, 0.000665*ps[i]/1000
		delta, deficit := 4098*e(mean)/(mean+237.3)/(mean+237.3), (e(high)+e(low))/2*max(0, 1-rh[i])
		want = append(want, max(0, (0.408*delta*0.0864*(rss[i]+rls[i])+gamma*900/(mean+273)*u2*deficit)/(delta+gamma*(1+0.34*u2))))
	}
	kit.Agree(t, "mm a day", got, want, 1e-4)
	kit.Says(t, kit.Make(t, "pet", path).Stderr, "PET: given")
}

// TerraClimate's own PET is Penman-Monteith from fuller data, so only the size can agree.
func TestTerraClimate(t *testing.T) {
	folder := kit.Shared(t, "data/terraclimate")
	run := func(flags ...string) []float64 {
		return kit.Make(t, append([]string{"aggregate", folder, "--outputs", "pet", "--period", "2001-2010"}, flags...)...).Values("pet")
	}
	known := func(values []float64) float64 { return sum(slices.DeleteFunc(slices.Clone(values), math.IsNaN)) }
	given := run()
	for _, method := range []string{"penman-monteith", "thornthwaite", "hargreaves", "blaney-criddle"} {
		got := run("--pet", method)
		ratio := known(got) / known(given)
		if t.Logf("%s: %.2f times TerraClimate's", method, ratio); kit.Known(got) != 319*120 || !(ratio > 0.7 && ratio < 1.5) || ratio == 1 {
			t.Errorf("%s: %d values, want 319 cells of 120 months, of TerraClimate's size", method, kit.Known(got))
		}
	}
}
