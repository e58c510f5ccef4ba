package inputs

import (
	"fmt"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

// These are look-alikes of the layouts for which there is no real file at hand.

func TestNLDASHourlyFiles(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for h := range 25 {
		on, x := pair(hours(float64(h), 1, 1)), float64(h)
		put(t, folder, fmt.Sprintf("2001/%03d/NLDAS_NOAH0125_H.A%02d00.020.nc", 1+h/24, h%24), on,
			level("SoilM_0_10cm", "kg m-2", on, 20+x), level("SoilM_10_40cm", "kg m-2", on, 60), level("SoilM_0_100cm", "kg m-2", on, 999),
			level("Rainf", "kg m-2", on, x), level("Snowf", "kg m-2", on, 0.5), level("PotEvap", "W m-2", on, 100),
			kit.Data("Tair", on, func(i []int) float64 { return []float64{273.15 + x, -9999}[i[2]] }, "units", "K", "_FillValue", float32(-9999)),
			level("Wind_E", "m s-1", on, 3-6*float64(h%2)), level("Wind_N", "m s-1", on, -4),
			level("Qair", "kg kg-1", on, 0.01), level("PSurf", "Pa", on, 98000), level("SWdown", "W m-2", on, 200))
	}
	r := aggregate(t, folder, "--soil-depth", "40", "--period", "2001-2001")
	has(t, r, "soil", 80+11.5, nan)
	has(t, r, "precip", 24*25/2+12, nan) // the hours that end at 01:00 to 24:00
	has(t, r, "pet", 100*86400/2.501e6, nan)
	holds(t, r, "tmean", 11.5, nan, nan, nan)
	has(t, r, "tmax", 23, nan)
	has(t, r, "tmin", 0, nan)
	has(t, r, "wind", 5, nan) // the mean of speeds, not the speed of means
	has(t, r, "specific_humidity", 0.01, nan)
	has(t, r, "pressure", 98, nan)
	has(t, r, "solar", 17.28, nan)
}

func TestNLDASFromGRIB(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for h := range 24 {
		time := kit.Axis("time", []float64{0}, "units", fmt.Sprintf("hours since 2001-01-01 %02d:00:00", h))
		on := axes{time, kit.Axis("height", []float64{2}), lats([]float64{25.063, 25.0625}[h%2], 25.188), lons(-124.938, -124.813)}
		put(t, folder, fmt.Sprint(h, ".grb.SUB.nc4"), on, level("TMP", "K", on, 273.15+float64(h)))
	}
	has(t, aggregate(t, folder), "tmean", 11.5)
}

func TestGLDAS(t *testing.T) {
	t.Parallel()
	on := pair(kit.Axis("time", kit.Steps(0, 180, 9), "units", "minutes since 2001-01-01 00:00:00"))
	r := aggregate(t, file(t, on,
		timed("SoilMoi0_10cm_inst", "kg m-2", on, func(i int) float64 { return float64(i) }), level("SoilMoi10_40cm_inst", "kg m-2", on, 60),
		timed("Rainf_f_tavg", "kg m-2 s-1", on, func(i int) float64 { return float64(i) / 10800 })), "--soil-depth", "40", "--period", "2001-2001")
	has(t, r, "soil", 63.5, nan)
	has(t, r, "precip", 36, nan)
}

func TestERA5PackedDifferentlyInEachFile(t *testing.T) {
	t.Parallel()
	var paths []string
	for i, packing := range []string{"0.001; swvl1:add_offset = 0.2", "0.002; swvl1:add_offset = 0.1"} {
		paths = append(paths, fromCDL(t, "64-bit offset", fmt.Sprintf(`dimensions: time = unlimited; longitude = 2;
			variables: int time(time); time:units = "hours since 1900-01-01 00:00:0.0"; float longitude(longitude);
			short swvl1(time, longitude); swvl1:units = "m**3 m**-3"; swvl1:_FillValue = -32767s; swvl1:scale_factor = %s;
			data: time = %d, %d; longitude = 0, 1; swvl1 = 10, _, -20, 0;`, packing, 48*i, 48*i+24)))
	}
	holds(t, aggregate(t, paths...), "soil", 0.21, nan, 0.18, 0.2, 0.12, nan, 0.06, 0.1)
}

func TestERA5NewDownloadJoinsByMonth(t *testing.T) {
	t.Parallel()
	part := func(name, unit string, hour int, values string) string {
		const january = 978307200
		return fromCDL(t, "nc4", fmt.Sprintf(`dimensions: valid_time = 3; latitude = 1; longitude = 1;
			variables: int64 number; int64 valid_time(valid_time); valid_time:units = "seconds since 1970-01-01";
			valid_time:calendar = "proleptic_gregorian"; double latitude(latitude), longitude(longitude); string expver(valid_time);
			float %[1]s(valid_time, latitude, longitude); %[1]s:units = "%[2]s"; %[1]s:standard_name = "unknown"; %[1]s:coordinates = "number expver";
			data: number = 0; valid_time = %[3]d, %[4]d, %[5]d; latitude = 5; longitude = 6; expver = "0001", "0001", "0005"; %[1]s = %[6]s;`,
			name, unit, january+3600*hour, january+3600*(31*24+hour), january+3600*(59*24+hour), values))
	}
	r := aggregate(t, part("tp", "m", 6, "0.001, 0.002, 0.003"), part("t2m", "K", 0, "274.15, 275.15, 276.15"), part("ssrd", "J m**-2", 6, "1e7, 1e7, 2e7"))
	has(t, r, "precip", 31, 56, 93)
	has(t, r, "tmean", 1, 2, 3)
	has(t, r, "solar", 10, 10, 20)
	opensQuietly(t, r.Path)
	has(t, aggregate(t, part("cp", "m", 6, "0.001, 0, 0"), part("lsp", "m", 6, "0.001, 0.001, 0"), "--var", "precip=cp+lsp"), "precip", 62, 28, 0)
}

func TestNEXGDDP(t *testing.T) {
	t.Parallel()
	year := func() string {
		return fromCDL(t, "nc4", `dimensions: time = 3; lat = 1; lon = 1;
			variables: double time(time), lat(lat), lon(lon); string time:units = "days since 2015-01-01"; string time:calendar = "365_day";
			float tas(time, lat, lon); string tas:units = "K"; string tas:cell_methods = "area: mean time: maximum"; tas:_FillValue = 1e20f;
			string tas:standard_name = "air_temperature";
			data: time = 0.5, 1.5, 2.5; lat = 0; lon = 0; tas = 283.15, _, 284.15;`)
	}
	first, second := year(), year()
	has(t, aggregate(t, first), "tmean", 10, nan, 11)
	refused(t, with(first, second), first, second, "both hold tas", "2015-01-01")
}

func TestHistoryAndScenarioJoin(t *testing.T) {
	t.Parallel()
	history := kit.Axis("time", kit.Steps(165*365-2.5, 1, 3), "units", "days since 1850-01-01", "calendar", "noleap", "bounds", "time_bnds")
	scenario := kit.Axis("time", kit.Steps(12, 24, 3), "units", "hours since 2015-1-1 00:00", "calendar", "365_day", "bounds", "time_bounds")
	folder := t.TempDir()
	put(t, folder, "b.nc", pair(history), bounds("time_bnds", history, 0.5, 0.5), level("mrsos", "kg m-2", pair(history), 1))
	put(t, folder, "a.nc", pair(scenario), bounds("time_bounds", scenario, 12, 12), level("mrsos", "kg/m2", pair(scenario), 2))
	r := aggregate(t, folder)
	has(t, r, "soil", 1, 1, 1, 2, 2, 2)
	kit.Says(t, r.Stderr, "2014-12-29 to 2015-01-03")
}

func TestCESMStartsWithAnEmptyInterval(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for i := range 2 {
		time := days(float64(1+3*i), 3, "bounds", "time_bnds")
		b := bounds("time_bnds", time, 1, 0)
		if i == 0 {
			b.Numbers[0] = b.Numbers[1]
		}
		put(t, folder, fmt.Sprint(i, ".nc"), pair(time), b, level("tas", "degC", pair(time), float64(i)))
	}
	r := aggregate(t, folder)
	has(t, r, "tmean", 0, 0, 0, 1, 1, 1)
	kit.Says(t, r.Stderr, "2001-01-01 to 2001-01-06", "--stamp tmean=start")
}

func TestDaymet(t *testing.T) {
	t.Parallel()
	on := axes{kit.Axis("time", kit.Steps(0.5, 1, 3), "units", "days since 1949-12-01T00:00:00Z"), kit.Axis("y", []float64{1000, 0}), kit.Axis("x", []float64{0, 1000})}
	path := file(t, on, level("prcp", "mm/day", on, 2), level("srad", "W/m2", on, 400, "long_name", "daylight average incident shortwave radiation"))
	r := aggregate(t, path)
	if has(t, r, "precip", 2, 2, 2); r.Var("solar") != nil {
		t.Error("a mean over the hours of daylight was taken for the day's")
	}
	refused(t, with(path, "--bbox", "0,0,1,1"), path, "no latitudes")
}

func TestGLEAM(t *testing.T) {
	t.Parallel()
	v3 := axes{days(0, 2), lons(1, 2, 3), lats(11, 10)}
	path := file(t, v3, level("SMsurf", "m3/m3", v3, 0.1), kit.Data("SMroot", v3, func(i []int) float64 { return float64(50*i[0]+10*i[2]+i[1]) / 100 }, "units", "m3/m3"))
	refused(t, with(path), "SMroot", "SMsurf", "--var soil=")
	holds(t, aggregate(t, path, "--var", "soil=SMroot"), "soil", 0, .01, .02, .1, .11, .12, .5, .51, .52, .6, .61, .62)

	v4 := pair(days(0, 2))
	r := aggregate(t, file(t, v4, level("SMrz", "m3.m-3", v4, 0.3), level("E", "mm.day-1", v4, 2), level("Ep", "mm.day-1", v4, 3)))
	has(t, r, "soil", 0.3, 0.3)
	has(t, r, "et", 2, 2)
	has(t, r, "pet", 3, 3)
}

func TestGridMETTemperaturesShareAName(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for name, stored := range map[string]float64{"tmmx": -25536, "tmmn": 30000} { // the first is 40000
		for part := range 2 {
			on := pair(kit.Axis("day", kit.Steps(float64(3*part), 1, 3), "units", "days since 1900-01-01 00:00:00"))
			put(t, folder, fmt.Sprint(name, part, ".nc"), on, as(netcdf.Short, level("air_temperature", "K", on, stored, "long_name", name,
				"standard_name", name, "_Unsigned", "true", "scale_factor", 0.002, "add_offset", 220.0, "grid_mapping", "crs", "dimensions", "lon lat time")))
		}
	}
	on := pair(kit.Axis("day", kit.Steps(0, 1, 3), "units", "days since 1900-01-01 00:00:00"))
	put(t, folder, "rmax.nc", on, level("relative_humidity", "Percent", on, 90, "long_name", "rmax"))
	r := aggregate(t, folder)
	has(t, r, "tmax", kit.Steps(26.85, 0, 6)...)
	if has(t, r, "tmin", kit.Steps(6.85, 0, 6)...); r.Var("rh") != nil {
		t.Error("the day's highest humidity was taken for its mean")
	}
}

func TestCRU(t *testing.T) {
	t.Parallel()
	on := pair(as(netcdf.Float, kit.Axis("time", []float64{380, 410, 439}, "units", "days since 1900-1-1")))
	r := aggregate(t, file(t, on, timed("pre", "mm/month", on, func(i int) float64 { return []float64{50, 9.96921e36, 70}[i] }, "missing_value", float32(9.96921e36)),
		level("pet", "mm/day", on, 2), level("tmp", "degrees Celsius", on, 5), level("tmn", "degrees Celsius", on, 1), level("tmx", "degrees Celsius", on, 9)))
	has(t, r, "precip", 50, nan, 70)
	has(t, r, "pet", 62, 56, 62)
	has(t, r, "tmean", 5, 5, 5)
	has(t, r, "tmin", 1, 1, 1)
	has(t, r, "tmax", 9, 9, 9)
}

func TestCHIRPSAndCPC(t *testing.T) {
	t.Parallel()
	on := pair(kit.Axis("time", kit.Steps(366, 1, 3), "units", "days since 1980-1-1 0:0:0"))
	for _, mark := range [][]any{{"missing_value", float32(-9999)}, {"valid_range", []float64{0, 1000}}} {
		has(t, aggregate(t, file(t, on, timed("precip", "mm/day", on, func(i int) float64 { return []float64{1, -9999, 3}[i] }, mark...))), "precip", 1, nan, 3)
	}
}

func TestIRI(t *testing.T) {
	t.Parallel()
	on := axes{
		kit.Axis("T", kit.Steps(252.5, 1, 3), "units", "months since 1960-01-01", "calendar", "360"),
		kit.Axis("Y", []float64{1, 2}, "units", "degree_north"), kit.Axis("X", []float64{3}, "units", "degree_east"),
	}
	r := aggregate(t, file(t, on, timed("prcp", "mm/month", on, func(i int) float64 { return float64(10 + i) })))
	has(t, r, "precip", 10, 11, 12)
	kit.Says(t, r.Stderr, "monthly, 1981-01-01 to 1981-03-30")
}
