package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

var variables = []string{"percentile", "fd_int", "dro_sev", "fdii", "flash"}

// A cube is soil moisture with a sea and holes, to be stored in many ways.
type cube struct {
	days, rows, columns int
	values              []float64
}

func newCube(rng *rand.Rand) cube {
	c := cube{days: 3*365 + rng.IntN(400), rows: 1 + rng.IntN(14), columns: 2 + rng.IntN(20)}
	cells := c.rows * c.columns
	c.values = make([]float64, c.days*cells)
	for cell := range cells {
		level, sea := 0.0, cell > 0 && cell%c.columns > 2*c.columns/3
		for day := range c.days {
			level = 0.97*level + rng.NormFloat64()
			if c.values[day*cells+cell] = float64(float32(100 + level)); sea || rng.IntN(50) == 0 {
				c.values[day*cells+cell] = -9999
			}
		}
	}
	return c
}

// store cuts the record into files, each with its own dimension order, chunks,
// filters and format. It returns them in random order.
func (c cube) store(t *testing.T, rng *rand.Rand, vary bool) (paths []string) {
	t.Helper()
	folder := t.TempDir()
	for first := 0; first < c.days; {
		days, order := c.days, []int{0, 1, 2}
		if vary {
			days, order = min(c.days-first, 1+rng.IntN(700)), rng.Perm(3)
		}
		axes := []netcdf.Definition{
			kit.Axis("time", kit.Steps(float64(first)+40.5, 1, days), "units", "days since 2003-01-01"),
			kit.Axis("lat", kit.Steps(30, 1, c.rows)), kit.Axis("lon", kit.Steps(-100, 1, c.columns)),
		}
		data := kit.Data("mrsos", []netcdf.Definition{axes[order[0]], axes[order[1]], axes[order[2]]}, func(index []int) float64 {
			var at [3]int
			for d, axis := range order {
				at[axis] = index[d]
			}
			return c.values[((first+at[0])*c.rows+at[1])*c.columns+at[2]]
		}, "_FillValue", float32(-9999))
		if vary && rng.IntN(4) > 0 {
			for _, length := range data.Shape {
				data.Chunk = append(data.Chunk, []int{1, length, 1 + rng.IntN(length)}[rng.IntN(3)])
			}
			data.Chunk[slices.Index(order, 0)] = max(data.Chunk[slices.Index(order, 0)], min(days, 200/(data.Chunk[0]*data.Chunk[1]*data.Chunk[2])))
			data.Level, data.Shuffle = rng.IntN(3), rng.IntN(2) == 0
		}
		path := kit.Write(t, filepath.Join(folder, fmt.Sprintf("%x.nc", rng.Uint32())), append(axes, data)...)
		if vary && rng.IntN(3) == 0 {
			kit.Tool(t, "nccopy", "-k", []string{"classic", "64-bit offset", "cdf5"}[rng.IntN(3)], path, path+"3")
			path += "3"
		}
		paths, first = append(paths, path), first+days
	}
	rng.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	return paths
}

func TestResultsDependOnlyOnTheValues(t *testing.T) {
	t.Parallel()
	seeds := 10
	if kit.Race {
		seeds = 3
	}
	for seed := range seeds {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 0))
			c := newCube(rng)
			command := []string{"fdii", "--min-years", "2", "--window", "2"}
			want := kit.Make(t, slices.Concat(command, c.store(t, rng, false), []string{"--workers", "1", "--io", "library"})...)
			for range 3 {
				flags := []string{
					"--workers", strconv.Itoa(1 + rng.IntN(9)), "--io", []string{"raw", "raw", "library"}[rng.IntN(3)],
					"--compress", strconv.Itoa(rng.IntN(4)),
				}
				if !kit.Race {
					flags = append(flags, "--memory", fmt.Sprint(100+rng.IntN(60), "MiB"))
				}
				kit.Same(t, kit.Make(t, slices.Concat(command, c.store(t, rng, true), flags)...), want, append(variables, "time")...)
			}
		})
	}
}

func TestPentadMeansFollowTheRule(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(99, 0))
	c := newCube(rng)
	got := kit.Make(t, append([]string{"aggregate", "--step", "pentad"}, c.store(t, rng, true)...)...).Values("soil")
	// The record starts on 10 February 2003, the first day of a pentad.
	const leapDay = 365 + 59 - 40
	cells := c.rows * c.columns
	days := slices.Delete(slices.Clone(c.values), leapDay*cells, (leapDay+1)*cells)
	var want []float64
	for pentad := range slices.Chunk(days, 5*cells) {
		for cell := range cells {
			var sum, n float64
			for _, v := range kit.Every(pentad, cell, cells) {
				if v != -9999 {
					sum, n = sum+v, n+1
				}
			}
			if n < 4 {
				sum = math.NaN()
			}
			want = append(want, float64(float32(sum/n)))
		}
	}
	kit.Near(t, "soil", got, want, 0)
}
