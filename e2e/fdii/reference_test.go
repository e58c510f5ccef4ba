package fdii

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"drydown/e2e/internal/kit"
)

var variables = []string{"percentile", "fd_int", "dro_sev", "fdii", "flash"}

const pentads = 39 * 73

func TestRealSoilMoisture(t *testing.T) {
	t.Parallel()
	out := kit.Make(t, "fdii", kit.Shared(t, "data/vic-soil"))
	lat, lon := out.Values("lat"), out.Values("lon")
	cells := len(lat) * len(lon)
	cubes := map[string][]float64{}
	for _, name := range variables {
		cubes[name] = out.Values(name)
	}

	t.Run("cells match the reference", func(t *testing.T) {
		want := kit.ReadTable(t, kit.Shared(t, "reference/fdii/vic_cells.csv"))
		lats, lons := want.Numbers("lat"), want.Numbers("lon")
		if len(lats) != 3*pentads {
			t.Fatalf("the reference has %d rows", len(lats))
		}
		for row := 0; row < len(lats); row += pentads {
			cell := slices.Index(lat, lats[row])*len(lon) + slices.Index(lon, lons[row])
			for _, name := range variables {
				kit.Near(t, fmt.Sprint(name, " at ", lats[row], lons[row]), kit.Every(cubes[name], cell, cells), want.Numbers(name)[row:row+pentads], 1e-3)
			}
		}
	})

	t.Run("regions match the reference", func(t *testing.T) {
		want := kit.ReadTable(t, kit.Shared(t, "reference/fdii/vic_regions.csv"))
		for row, region := range want["region"] {
			west, east := want.Numbers("west")[row], want.Numbers("east")[row]
			for _, name := range variables[1:4] {
				var sum, n float64
				for i, flash := range cubes["flash"] {
					if pentad, x := i/cells%73+1, lon[i%len(lon)]; flash == 1 && pentad >= 19 && pentad <= 61 && x >= west && x < east {
						if !math.IsNaN(cubes["fdii"][i]) { // the last months of 2017 have no severity yet
							sum, n = sum+cubes[name][i], n+1
						}
					}
				}
				kit.Near(t, region+" "+name, []float64{n, sum / n}, []float64{want.Numbers("flash_pentads")[row], want.Numbers("mean_" + name)[row]}, 1e-3)
			}
		}
	})

	t.Run("2012 stands out over Indiana and Missouri", func(t *testing.T) {
		for state, box := range map[string][4]float64{"Indiana": {-88, 38, -85, 42}, "Missouri": {-95, 36, -90, 41}} {
			// The sum over the state of each cell's largest FDII from April to July.
			strength := make([]float64, 39)
			for cell := range cells {
				if y, x := lat[cell/len(lon)], lon[cell%len(lon)]; x > box[0] && y > box[1] && x < box[2] && y < box[3] {
					series := kit.Every(cubes["fdii"], cell, cells)
					for year := range strength {
						strength[year] += slices.Max(series[73*year+18 : 73*year+42])
					}
				}
			}
			sorted, in2012 := slices.Sorted(slices.Values(strength)), strength[2012-1979]
			if !(in2012 >= sorted[37] && in2012 > 5*sorted[19]) {
				t.Errorf("%s: 2012 has %.0f, among %.0f", state, in2012, sorted)
			}
		}
	})

	t.Run("the summary counts the sea", func(t *testing.T) {
		kit.Says(t, out.Stderr, "soil: soilw", "baseline: 1979-2017", fmt.Sprintf("%d cells have no data", cells-kit.Known(cubes["percentile"][:cells])))
	})
}

func TestA360DayModelWithConstantCells(t *testing.T) {
	t.Parallel()
	out := kit.Make(t, "fdii", kit.Shared(t, "data/hadgem2-soil"))
	if got, want := out.Var("time").Shape[0], 6+94*72; got != want || out.Var("time").Attrs.Text("calendar") != "360_day" {
		t.Fatalf("%d steps, want %d in the 360-day calendar", got, want)
	}
	kinds := map[string]int{}
	for cell := range 4 {
		switch p := out.Series("percentile", cell); {
		case kit.Known(p) == 0:
			kinds["fill"]++
		case slices.Min(p[:100]) == 50 && slices.Max(p[:100]) == 50 && !slices.Contains(out.Series("flash", cell), 1):
			kinds["constant"]++
		case slices.Contains(out.Series("flash", cell), 1):
			kinds["live"]++
		}
	}
	if got := fmt.Sprint(kinds); got != "map[constant:2 fill:1 live:1]" {
		t.Errorf("the cells are %s", got)
	}
}
