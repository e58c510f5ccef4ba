// Package relate tests compare, ensemble and correlate. Expected values are worked out
// here from the inputs, by arithmetic or with gonum.
package relate

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

func TestMain(m *testing.M) { kit.Main(m) }

var nan = math.NaN()

type axes = []netcdf.Definition

func lats(values ...float64) netcdf.Definition {
	return kit.Axis("lat", values, "units", "degrees_north")
}

func lons(values ...float64) netcdf.Definition {
	return kit.Axis("lon", values, "units", "degrees_east")
}

func day(year, month, d int) float64 {
	return float64(time.Date(year, time.Month(month), d, 0, 0, 0, 0, time.UTC).Unix() / 86400)
}

// clock is a time axis with bounds, in days since 1970.
func clock(calendar string, n int, span func(i int) (start, end float64), attrs ...any) (axis, bounds netcdf.Definition) {
	bounds.Var = netcdf.Var{Name: "time_bnds", Type: netcdf.Double, Dims: []string{"time", "bnds"}, Shape: []int{n, 2}}
	for i := range n {
		start, end := span(i)
		bounds.Numbers = append(bounds.Numbers, start, end)
	}
	return kit.Axis("time", kit.Every(bounds.Numbers, 0, 2), append(attrs, "units", "days since 1970-01-01", "calendar", calendar, "bounds", "time_bnds")...), bounds
}

func years(first, n int) (axis, bounds netcdf.Definition) {
	return clock("standard", n, func(i int) (float64, float64) { return day(first+i, 1, 1), day(first+i+1, 1, 1) })
}

func months(year, n int) (axis, bounds netcdf.Definition) {
	return clock("standard", n, func(i int) (float64, float64) { return day(year, i+1, 1), day(year, i+2, 1) })
}

// listed is a variable of the given values, in storage order.
func listed(name string, on axes, values ...float64) netcdf.Definition {
	d := kit.Data(name, on, func([]int) float64 { return 0 }, "units", "1")
	d.Numbers = values
	return d
}

func write(t *testing.T, on axes, vars ...netcdf.Definition) string {
	t.Helper()
	return kit.Write(t, filepath.Join(t.TempDir(), "in.nc"), append(vars, on...)...)
}

func writeText(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func makeTable(t *testing.T, args ...string) kit.Table {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.csv")
	kit.Run(t, append(args, "-o", path)...)
	return kit.ReadTable(t, path)
}
