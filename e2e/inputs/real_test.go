package inputs

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"drydown/e2e/internal/kit"
)

// realCase is real files, and what each role must be as an xarray expression of
// the dataset s, whose variables are float64.
type realCase struct {
	Glob  string
	Flags []string
	Want  map[string]string
	Start string // of the output's first step
	Out   string
}

var realCases = []realCase{
	{Glob: "layouts/NLDAS_*", Flags: with("--outputs", "precip", "--min-coverage", "0.01"), Want: map[string]string{"precip": "24*s.APCP"}, Start: "1981-12-31"},
	{Glob: "layouts/NLDAS_*", Flags: with("--outputs", "tmean", "--min-coverage", "0.01"), Want: map[string]string{"tmean": "s.TMP-273.15"}, Start: "1982-01-01"},
	{Glob: "layouts/ERA5land_*", Flags: with("--outputs", "precip,pet"), Start: "2015-12-31", Want: map[string]string{
		"precip": "1000*s.tp[:2].where(s.time[:2].dt.hour==0)", "pet": "-1000*s.pev[:2].where(s.time[:2].dt.hour==0)",
	}},
	{Glob: "layouts/ERA5land_*", Flags: with("--outputs", "tmean,tmax,tmin"), Start: "2016-01-01", Want: map[string]string{
		"tmean": "s.t2m.mean('time')-273.15", "tmax": "s.t2m.max('time')-273.15", "tmin": "s.t2m.min('time')-273.15",
	}},
	{Glob: "layouts/era5_monthly_expver.nc", Start: "1979-01-01", Want: map[string]string{
		"precip": "1000*s.tp.max('expver')*s.time.dt.days_in_month", "tmean": "s.t2m.max('expver')-273.15",
	}},
	{Glob: "layouts/era5_packed_swvl1.nc", Want: map[string]string{"soil": "s.swvl1.mean('time')"}, Start: "2010-01-01"},
	{Glob: "layouts/bcsd_*", Want: map[string]string{"precip": "s.pr", "tmean": "s.tas"}, Start: "1999-01-01"},
	{Glob: "layouts/daily_maximum_*", Want: map[string]string{"tmax": "s.daily_maximum_temperature-273.15"}, Start: "2010-05-22"},
	{Glob: "layouts/gpcp_*", Want: map[string]string{"precip": "31*s.precip"}, Start: "2019-01-01"},
	{Glob: "layouts/*_ens_mean_*", Start: "2018-06-06", Want: map[string]string{"tmax": "raw('tx')", "rh": "raw('hu')", "solar": "0.0864*raw('qq')"}},
	{Glob: "layouts/pr_NAM-22_*", Want: map[string]string{"precip": "86400*s.pr"}, Start: "2051-01-01"},
	{Glob: "layouts/tasmax_NAM-44_*", Want: map[string]string{"tmax": "s.tasmax-273.15"}, Start: "2041-07-01"},
	{Glob: "layouts/tas_day_CESM2*", Want: map[string]string{"tmean": "s.tas-273.15"}, Start: "1999-12-31"}, // as its bounds say
	{Glob: "layouts/tas_day_CESM2*", Flags: with("--stamp", "start"), Want: map[string]string{"tmean": "s.tas-273.15"}, Start: "2000-01-01"},
	{Glob: "layouts/tasmin_day_HadGEM3*", Flags: with("--step", "pentad"), Want: map[string]string{"tmin": "s.tasmin.coarsen(time=5).mean()-273.15"}, Start: "1961-01-01"},
	{Glob: "hadgem2-soil/*", Want: map[string]string{"soil": "xr.concat([d.mrsos for d in each], 'time')"}, Start: "2005-12-01"},
	{Glob: "vic-soil/*_2012.nc", Flags: with("--step", "pentad"), Start: "2012-01-01", Want: map[string]string{
		"soil": "[v for v in s.values() if v.ndim==3][0].drop_isel(time=59).coarsen(time=5).mean()",
	}},
	{Glob: "terraclimate/*", Want: map[string]string{"precip": "raw('ppt')", "pet": "raw('pet')", "tmin": "raw('tmin')"}, Start: "1958-01-01"},
	{Glob: "isimip/obs/*", Start: "1979-01-01", Want: map[string]string{"precip": "86400*raw('pr')", "pressure": "raw('ps')/1000", "wind": "raw('sfcWind')"}},
	{Glob: "isimip/model/pr_*", Flags: with("--step", "month"), Start: "1979-01-01", Want: map[string]string{
		"precip": "86400*xr.concat([d.pr for d in each[::-1]], 'time').resample(time='MS').sum(min_count=1)",
	}},
	{Glob: "stations/CanESM2_*", Want: map[string]string{"precip": "86400*s.pr", "tmax": "s.tasmax-273.15"}, Start: "1950-01-01"},
	{Glob: "stations/Matapedia_*", Want: map[string]string{"precip": "s.pr", "tmin": "s.tmin"}, Start: "1980-12-31"},
	{Glob: "stations/climdiv_*", Want: map[string]string{"precip": "25.4*s.climdiv_prcp_inches"}, Start: "1895-01-01"},
	{Glob: "stations/daily_surface_*", Start: "1990-01-01", Want: map[string]string{
		"pet": "86400*s.evspsblpot", "rh": "100*s.hurs", "dewpoint": "s.tdps-273.15", "sunshine": "s.sund/3600",
		"net_radiation": "0.0864*(s.rss+s.rls)", "specific_humidity": "s.huss",
	}},
	{
		Glob: "stations/lamah_*", Flags: with("--soil-depth", "28", "--units", "wind=m/s", "--outputs", "soil,wind"), Start: "1981-01-02",
		Want: map[string]string{
			"soil": "(7*s.volumetric_soil_water_layer_1_mean+21*s.volumetric_soil_water_layer_2_mean)/28",
			"wind": "np.hypot(s.u_component_of_wind_10m_mean, s.v_component_of_wind_10m_mean)",
		},
	},
}

const compareWithXarray = `
import glob, json, sys, warnings
import netCDF4, numpy as np, xarray as xr
for case in json.loads(sys.argv[1]):
    warnings.simplefilter('error')
    out = xr.open_dataset(case['Out']).load()
    warnings.simplefilter('ignore')
    each = [xr.open_dataset(path, decode_timedelta=False) for path in sorted(glob.glob(case['Glob']))]
    each = [d.assign({k: v.astype('f8') for k, v in d.items() if v.dtype.kind == 'f'}) for d in each]
    s, raw = each[0], lambda name: next(d[name] for d in each if name in d)
    start = str(out[out.time.attrs['bounds']].values[0, 0])[:10]
    if start != case['Start']:
        print(case['Glob'], 'starts on', start)
    for role, expression in case['Want'].items():
        got, want = out[role].squeeze(), eval(expression).squeeze()
        if set(want.dims) == set(got.dims):
            want = want.transpose(*got.dims)
        if role == 'precip':
            want = want.clip(min=0)
        # Packed precipitation within half a step of 0 is read as 0.
        slack = 0.01 if role == 'precip' and 'era5' in case['Glob'].lower() else 1e-4 if role.startswith(('t', 'dew')) else 1e-5
        if out[role].dims[0] != 'time' or got.shape != want.shape or not got.count() or \
                not np.allclose(got.values, want.values, rtol=1e-5, atol=slack, equal_nan=True):
            print(case['Glob'], role, got.dims, got.shape, float(got.mean()), 'want', want.dims, want.shape, float(want.mean()))
`

func TestRealFilesAgreeWithXarrayAndOpenEverywhere(t *testing.T) {
	t.Parallel()
	var cases []realCase
	for _, c := range realCases {
		isJulian := c.Glob == "layouts/gpcp_*" // a calendar that CDO lacks
		c.Glob = kit.Shared(t, filepath.Join("data", c.Glob))
		c.Out = aggregate(t, append(with(c.Glob), c.Flags...)...).Path
		if cases = append(cases, c); !isJulian {
			opensQuietly(t, c.Out)
		}
	}
	text, err := json.Marshal(cases)
	if err != nil {
		t.Fatal(err)
	}
	if o := kit.Tool(t, "python", "-c", compareWithXarray, string(text)); o.Stdout != "" {
		t.Error(o.Stdout)
	}
}

func opensQuietly(t *testing.T, path string) {
	t.Helper()
	if warnings := kit.Tool(t, "ncdump", "-h", path).Stderr + kit.Tool(t, "cdo", "-s", "showname", path).Stderr; warnings != "" {
		t.Errorf("%s\n%s", warnings, kit.Tool(t, "ncdump", "-h", path).Stdout)
	}
}

func TestCurvedGridsKeepTheirMapping(t *testing.T) {
	t.Parallel()
	for glob, names := range map[string][2]string{"pr_NAM-22_*": {"precip", "rotated_latitude_longitude"}, "tasmax_NAM-44_*": {"tmax", "lambert_conformal_conic"}} {
		r := aggregate(t, kit.Shared(t, "data/layouts/"+glob))
		attrs := r.Var(names[0]).Attrs
		kit.Says(t, r.Var(attrs.Text("grid_mapping")).Attrs.Text("grid_mapping_name"), names[1])
		kit.Says(t, attrs.Text("coordinates"), "lat", "lon")
	}
}

func TestRealCapacityInInches(t *testing.T) {
	t.Parallel()
	path := kit.Shared(t, "data/layouts/nclimgrid_lowres_soil.nc")
	soil := kit.Open(t, path)
	on := axes{days(0, 3), lats(soil.Values("lat")...), lons(soil.Values("lon")...)}
	want := soil.Values("awc")
	for i := range want {
		want[i] *= 25.4
	}
	holds(t, aggregate(t, file(t, on, level("prcp", "millimeter", on, 1)), path), "awc", want...)
}
