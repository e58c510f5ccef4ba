// Package flash tests water-deficit flash droughts, and what is done with events.
package flash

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

const (
	year     = 73
	baseline = 10 * year // of the constructed inputs: 2001-2010
)

// listed runs a command with a flag that writes a table, and returns that table's path too.
func listed(t *testing.T, flag, command string, more ...string) (*kit.Result, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.csv")
	return kit.Call(t, command, append(more, flag, path)...), path
}

func text(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// daily writes one cell from 2001 on, without leap days, constant within each pentad.
func daily(t *testing.T, name, unit string, pentads []float64) string {
	t.Helper()
	axes := []netcdf.Definition{
		kit.Axis("time", kit.Steps(0.5, 1, 5*len(pentads)), "units", "days since 2001-01-01", "calendar", "noleap"),
		kit.Axis("lat", []float64{40}, "units", "degrees_north"), kit.Axis("lon", []float64{10}, "units", "degrees_east"),
	}
	data := kit.Data(name, axes, func(i []int) float64 { return pentads[i[0]/5] }, "units", unit)
	return kit.Write(t, filepath.Join(t.TempDir(), name+".nc"), append(axes, data)...)
}

// The letters are normal, between, dry and a gap.
var levels = map[rune]float64{'N': 70, 'b': 30, 'd': 10, '.': math.NaN()}

// spell returns a baseline spread evenly over 0 to 100, and then the letters' levels.
func spell(letters string) (values []float64) {
	for i := range baseline {
		values = append(values, (float64(i*37%baseline)+0.5)*100/baseline)
	}
	for _, letter := range letters {
		values = append(values, levels[letter])
	}
	return values
}

// rank is the Weibull percentile within a sample.
func rank(v float64, sample []float64) float64 {
	r := 0.5
	for _, s := range sample {
		if s < v {
			r++
		} else if s == v {
			r += 0.5
		}
	}
	return 100 * r / float64(len(sample)+1)
}

// quantile is NumPy's default.
func quantile(values []float64, share float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	whole, rest := math.Modf(share * float64(len(sorted)-1))
	return (1-rest)*sorted[int(whole)] + rest*sorted[min(int(whole)+1, len(sorted)-1)]
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
