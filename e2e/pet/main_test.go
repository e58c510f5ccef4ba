package pet

import (
	"maps"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

func TestMain(m *testing.M) { kit.Main(m) }

var unitOf = map[string]string{
	"tmax": "degC", "tmin": "degC", "tmean": "degC", "dewpoint": "degC", "rh": "%", "specific_humidity": "kg kg-1", "wind": "m s-1",
	"solar": "MJ m-2 day-1", "net_radiation": "MJ m-2 day-1", "sunshine": "h day-1", "pressure": "kPa", "pet": "mm day-1", "precip": "mm day-1",
}

// weather is series by role. One of a single value is constant.
type weather map[string][]float64

// station writes weather at each of some latitudes; with none, at one place without coordinates.
func station(t *testing.T, when netcdf.Definition, w weather, latitudes ...float64) string {
	t.Helper()
	axes := []netcdf.Definition{when}
	if latitudes != nil {
		axes = append(axes, kit.Axis("lat", latitudes, "units", "degrees_north"), kit.Axis("lon", []float64{10}, "units", "degrees_east"))
	}
	vars := slices.Clone(axes)
	for _, role := range slices.Sorted(maps.Keys(w)) {
		vars = append(vars, kit.Data(role, axes, func(i []int) float64 { return w[role][i[0]%len(w[role])] }, "units", unitOf[role]))
	}
	return kit.Write(t, filepath.Join(t.TempDir(), "weather.nc"), vars...)
}

func days(from, calendar string, n int) netcdf.Definition {
	return kit.Axis("time", kit.Steps(0, 1, n), "units", "days since "+from, "calendar", calendar)
}

// months returns a time axis from a January on, and each month's days.
func months(year, n int) (axis netcdf.Definition, lengths []float64) {
	start := func(i int) float64 {
		return float64(time.Date(year, time.Month(i+1), 1, 0, 0, 0, 0, time.UTC).Unix() / 86400)
	}
	var starts []float64
	for i := range n {
		starts, lengths = append(starts, start(i)), append(lengths, start(i+1)-start(i))
	}
	return kit.Axis("time", starts, "units", "days since 1970-01-01"), lengths
}

// seasons is a daily series that peaks in July.
func seasons(n int, mean, amplitude float64) (values []float64) {
	for i := range n {
		values = append(values, mean-amplitude*math.Cos(2*math.Pi*float64(i-15)/365.25)+math.Sin(float64(i)))
	}
	return values
}

func pet(t *testing.T, input, method string, flags ...string) *kit.Result {
	t.Helper()
	return kit.Make(t, append([]string{"pet", input, "--method", method}, flags...)...)
}

func per(values, lengths []float64) (rates []float64) {
	for i, v := range values {
		rates = append(rates, v/lengths[i%len(lengths)])
	}
	return rates
}

// where makes a copy that is missing wherever a test fails.
func where(values []float64, keep func(i int) bool) []float64 {
	kept := slices.Clone(values)
	for i := range kept {
		if !keep(i) {
			kept[i] = math.NaN()
		}
	}
	return kept
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
