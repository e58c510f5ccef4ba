// Package inputs tests that archives are read as their providers ship them.
package inputs

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

func TestMain(m *testing.M) { kit.Main(m) }

type (
	variable = netcdf.Definition
	axes     = []netcdf.Definition
)

var nan = math.NaN()

func days(first float64, n int, attrs ...any) variable {
	return kit.Axis("time", kit.Steps(first, 1, n), append([]any{"units", "days since 2001-01-01"}, attrs...)...)
}

func hours(first, step float64, n int) variable {
	return kit.Axis("time", kit.Steps(first, step, n), "units", "hours since 2001-01-01 00:00:0.0")
}

func lats(values ...float64) variable { return kit.Axis("lat", values, "units", "degrees_north") }
func lons(values ...float64) variable { return kit.Axis("lon", values, "units", "degrees_east") }

// dim is a dimension without a coordinate: an axis for kit.Data that is not written.
func dim(name string, n int) variable { return kit.Axis(name, make([]float64, n)) }

// pair is a grid of two cells.
func pair(time variable) axes { return axes{time, lats(40), lons(10, 11)} }

// timed is a variable that changes only along its first axis.
func timed(name, unit string, on axes, value func(step int) float64, attrs ...any) variable {
	return kit.Data(name, on, func(i []int) float64 { return value(i[0]) }, append([]any{"units", unit}, attrs...)...)
}

func level(name, unit string, on axes, value float64, attrs ...any) variable {
	return timed(name, unit, on, func(int) float64 { return value }, attrs...)
}

// bounds gives an axis bounds that lie so far before and after each of its values.
func bounds(name string, axis variable, before, after float64) variable {
	b := kit.Data(name, axes{axis, dim("nv", 2)}, func(i []int) float64 { return axis.Numbers[i[0]] + []float64{-before, after}[i[1]] })
	b.Type = netcdf.Double
	return b
}

func as(kind netcdf.Type, v variable) variable {
	v.Type = kind
	return v
}

func put(t *testing.T, folder, name string, on axes, vars ...variable) string {
	t.Helper()
	return kit.Write(t, filepath.Join(folder, name), slices.Concat(on, vars)...)
}

func file(t *testing.T, on axes, vars ...variable) string {
	t.Helper()
	return put(t, t.TempDir(), "in.nc", on, vars...)
}

func save(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// fromCDL makes a file with ncgen, in a format as its -k flag names it.
func fromCDL(t *testing.T, format, cdl string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.nc")
	kit.Tool(t, "ncgen", "-k", format, "-o", path, save(t, "in.cdl", []byte("netcdf in {\n"+cdl+"\n}")))
	return path
}

func aggregate(t *testing.T, args ...string) *kit.Result {
	t.Helper()
	return kit.Make(t, append([]string{"aggregate"}, args...)...)
}

func refused(t *testing.T, args []string, says ...string) {
	t.Helper()
	kit.Refused(t, append([]string{"aggregate"}, args...), says...)
}

func with(args ...string) []string { return args }

// has checks the series of a variable's first cell.
func has(t *testing.T, r *kit.Result, name string, want ...float64) {
	t.Helper()
	kit.Near(t, name, r.Series(name, 0), want, 2e-4)
}

// holds checks all of a variable's values.
func holds(t *testing.T, r *kit.Result, name string, want ...float64) {
	t.Helper()
	kit.Near(t, name, r.Values(name), want, 2e-4)
}
