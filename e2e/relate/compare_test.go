package relate

import (
	"path/filepath"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestCompareMapsInTheOrderTyped(t *testing.T) {
	t.Parallel()
	on, folder := axes{lats(0, 60), lons(10, 11, 12)}, t.TempDir()
	before := kit.Write(t, filepath.Join(folder, "z.nc"), on[0], on[1], listed("events", on, 2, 0, -4, 5, 5, nan), listed("first_onset", on, 30, 30, 30, 30, 30, 30))
	flipped := axes{lats(60, 0), on[1]}
	after := kit.Write(t, filepath.Join(folder, "a.nc"), flipped[0], on[1], listed("events", flipped, 5, 4, 1, 3, 1, -2), listed("first_onset", flipped, 31, 30, 30, 20, 20, 20))
	path := filepath.Join(folder, "shares.csv")
	r := kit.Make(t, "compare", before, after, "--shares", path)
	kit.Near(t, "change", r.Values("events_change"), []float64{1, 1, 2, 0, -1, nan}, 0)
	kit.Near(t, "percent", r.Values("events_percent_change"), []float64{50, nan, 50, 0, -20, nan}, 0)
	// A cell at 60 degrees has half the area of one on the equator.
	shares := kit.ReadTable(t, path)
	kit.Says(t, strings.Join(shares["direction"], " "), "rise fall stay later earlier unchanged")
	kit.Near(t, "shares", shares.Numbers("percent"), []float64{300 / 4., 50 / 4., 50 / 4., 50 / 4.5, 300 / 4.5, 100 / 4.5}, 1e-4)
	kit.Near(t, "cells", shares.Numbers("cells"), []float64{3, 1, 1, 1, 3, 2}, 0)

	alone := filepath.Join(folder, "alone.csv")
	kit.Run(t, "compare", before, after, "--shares", alone, "--outputs", "first_onset_change")
	kit.Near(t, "shares without -o", kit.ReadTable(t, alone).Numbers("percent"), shares.Numbers("percent")[3:], 0)
	kit.Near(t, "in a box", makeTable(t, "compare", before, after, "--bbox", "10.5,-1,13,1").Numbers("events_change"), []float64{1, 2}, 0)
	kit.Refused(t, []string{"compare", before, after, "--regrid", "nearest"}, "--regrid would do nothing")
	kit.Refused(t, []string{"compare", before, after, "--period", "2000-2001"}, "--period would do nothing")
	kit.Refused(t, []string{"compare", before, after, "--from", "past"}, "no variable has one")
	kit.Refused(t, []string{"compare", before, after, "--outputs", "events"}, "events_change")
	inMillimetres := write(t, on, kit.Data("events", on, func([]int) float64 { return 1 }, "units", "mm"))
	kit.Refused(t, []string{"compare", before, inMillimetres}, `is in "mm"`)
}

func TestCompareNamedPeriods(t *testing.T) {
	t.Parallel()
	spans := [][2]int{{1981, 2015}, {2032, 2066}, {2080, 2100}}
	time, bounds := clock("standard", 3, func(i int) (float64, float64) { return day(spans[i][0], 1, 1), day(spans[i][1], 1, 1) }, "period_names", "past mid late")
	on := axes{time, lats(0), lons(0, 1)}
	path := write(t, on, bounds, listed("events", on, 10, 20, 11, 22, 15, 10))
	r := kit.Make(t, "compare", path, "--from", "past", "--to", "late")
	kit.Near(t, "late", r.Values("events_percent_change"), []float64{50, -50}, 0)
	kit.Says(t, r.Stderr, "covers 34 years, and one after 20")
	kit.Near(t, "by its years", kit.Make(t, "compare", path, "--from", "past", "--to", "2032-2065").Values("events_change"), []float64{1, 2}, 0)
	kit.Refused(t, []string{"compare", path}, "past=1981-2014", "--from and --to")
	kit.Refused(t, []string{"compare", path, "--from", "past", "--to", "2032-2040"}, "mid=2032-2065")
}

func TestCompareYears(t *testing.T) {
	t.Parallel()
	yearly := func(first int, values ...float64) string {
		time, bounds := years(first, len(values))
		on := axes{time, lats(0), lons(0)}
		return write(t, on, bounds, listed("events", on, values...))
	}
	a, b, future := yearly(2000, 1, 3, nan, 8, 10), yearly(2003, 9, 13, 20), yearly(2050, 4, 6)
	kit.Near(t, "means", kit.Make(t, "compare", a, "--from", "2000-2002", "--to", "2003-2004").Values("events_change"), []float64{7}, 0)
	kit.Near(t, "two files", kit.Make(t, "compare", a, future, "--from", "2000-2001", "--to", "2050-2051").Values("events_change"), []float64{3}, 0)
	r := kit.Make(t, "compare", a, b)
	kit.Near(t, "shared years", r.Values("events_change"), []float64{1, 3}, 0)
	kit.Near(t, "time", r.Values("time"), []float64{day(2003, 1, 1), day(2004, 1, 1)}, 0)
	kit.Near(t, "--period", kit.Make(t, "compare", a, b, "--period", "2004-2004").Values("events_change"), []float64{3}, 0)
	kit.Refused(t, []string{"compare", a, future}, "--from and --to")
	kit.Refused(t, []string{"compare", a, "--from", "1999-2001", "--to", "2003-2004"}, "covers in full")
}

func TestCompareCalendarMonths(t *testing.T) {
	t.Parallel()
	on := axes{kit.Axis("month", kit.Steps(1, 1, 12)), lats(0), lons(0)}
	r := kit.Make(t, "compare", write(t, on, listed("events", on, kit.Steps(0, 1, 12)...)), write(t, on, listed("events", on, kit.Steps(5, 3, 12)...)))
	kit.Near(t, "change", r.Values("events_change"), kit.Steps(5, 2, 12), 0)
	kit.Near(t, "month", r.Values("month"), kit.Steps(1, 1, 12), 0)
}
