// Package summarize tests climatologies, trends and regional tables.
package summarize

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

func TestMain(m *testing.M) { kit.Main(m) }

var nan = math.NaN()

func summarize(t *testing.T, cube, flags string, more ...string) *kit.Result {
	t.Helper()
	return kit.Make(t, append(append([]string{"summarize", cube}, strings.Fields(flags)...), more...)...)
}

// regions are a regional table's values, by the rest of their rows.
type regions map[string]float64

func regional(t *testing.T, cube, flags string, more ...string) regions {
	t.Helper()
	path := filepath.Join(t.TempDir(), "regions.csv")
	summarize(t, cube, flags, append(more, "--regions-out", path)...)
	table, rows := kit.ReadTable(t, path), regions{}
	for i, v := range table.Numbers("value") {
		rows[strings.Join(strings.Fields(strings.Join([]string{table["region"][i], table["variable"][i], table["statistic"][i], table["time"][i], table["level"][i]}, " ")), " ")] = v
	}
	if len(rows) != len(table["value"]) {
		t.Errorf("%d rows have only %d different keys", len(table["value"]), len(rows))
	}
	return rows
}

func (got regions) expect(t *testing.T, tolerance float64, want regions) {
	t.Helper()
	for key, v := range want {
		if _, ok := got[key]; !ok {
			t.Errorf("there is no row %q", key)
		}
		kit.Near(t, key, []float64{got[key]}, []float64{v}, tolerance)
	}
}

// places are four cells. The first two, at the equator, are twice as large as the others.
func places() []netcdf.Definition {
	return []netcdf.Definition{kit.Axis("lat", []float64{0, 60}, "units", "degrees_north"), kit.Axis("lon", []float64{10, 350}, "units", "degrees_east")}
}

// cube writes variables on those cells, over steps of so many days from 2001 on.
func cube(t *testing.T, calendar string, days float64, steps int, variables map[string]func(step, cell int) float64) string {
	t.Helper()
	time := kit.Axis("time", kit.Steps(0, days, steps), "units", "days since 2001-01-01", "calendar", calendar, "bounds", "time_bnds")
	bounds := kit.Data("time_bnds", []netcdf.Definition{time, kit.Axis("bnds", []float64{0, 1})}, func(i []int) float64 { return days * float64(i[0]+i[1]) })
	axes := append([]netcdf.Definition{time}, places()...)
	all := append([]netcdf.Definition{bounds}, axes...)
	for name, value := range variables {
		all = append(all, kit.Data(name, axes, func(i []int) float64 { return value(i[0], 2*i[1]+i[2]) }))
	}
	return kit.Write(t, filepath.Join(t.TempDir(), "cube.nc"), all...)
}

// plainMap writes a value for each of the cells.
func plainMap(t *testing.T, name string, values []float64, attrs ...any) string {
	t.Helper()
	data := kit.Data(name, places(), func(i []int) float64 { return values[2*i[0]+i[1]] }, attrs...)
	return kit.Write(t, filepath.Join(t.TempDir(), name+".nc"), append(places(), data)...)
}

// expect checks a cell's values of some variables.
func expect(t *testing.T, out *kit.Result, cell int, want map[string][]float64) {
	t.Helper()
	for name, values := range want {
		kit.Near(t, name, kit.Every(out.Values(name), cell, 4), values, 1e-4)
	}
}
