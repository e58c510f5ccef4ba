package inputs

import (
	"bytes"
	"encoding/binary"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"drydown/e2e/internal/kit"
)

// plane is linear in latitude and in longitude from -180 to 180, so interpolation is exact.
func plane(lat, lon float64) float64 { return 30 + lat/4 + math.Remainder(lon, 360)/16 }

func planeOn(lat, lon variable) (values []float64) {
	for _, y := range lat.Numbers {
		for _, x := range lon.Numbers {
			values = append(values, plane(y, x))
		}
	}
	return values
}

// planar writes one day of the plane, as a daily extreme so that the step is known.
func planar(t *testing.T, name string, lat, lon variable) string {
	t.Helper()
	on := axes{days(0, 1), lat, lon}
	return file(t, on, kit.Data(name, on, func(i []int) float64 { return plane(lat.Numbers[i[1]], lon.Numbers[i[2]]) }, "units", "degC"))
}

func TestFlippedAndShiftedGridsLineUp(t *testing.T) {
	t.Parallel()
	lat, lon := lats(-10, 0, 10), lons(-135, -45, 45, 135)
	r := aggregate(t, planar(t, "tasmax", lat, lon), planar(t, "tasmin", lats(10, 0, -10), lons(45, 135, 225, 315)))
	holds(t, r, "tmax", planeOn(lat, lon)...)
	holds(t, r, "tmin", planeOn(lat, lon)...)
}

func TestLatitudesFlipWithinARecord(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for i, lat := range []variable{lats(30, 31), lats(31, 30)} {
		on := axes{days(float64(i), 1), lat, lons(5)}
		put(t, folder, []string{"a.nc", "b.nc"}[i], on, kit.Data("prcp", on, func(i []int) float64 { return lat.Numbers[i[1]] }, "units", "millimeter"))
	}
	holds(t, aggregate(t, folder), "precip", 30, 31, 30, 31)
}

func TestEveryOrderOfDimensions(t *testing.T) {
	t.Parallel()
	all := axes{days(0, 4), lats(1, 2), lons(1, 2, 3)}
	for _, order := range [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		on := axes{all[order[0]], all[order[1]], all[order[2]]}
		value := func(i []int) float64 {
			return float64(6*i[slices.Index(order, 0)] + 3*i[slices.Index(order, 1)] + i[slices.Index(order, 2)])
		}
		holds(t, aggregate(t, file(t, on, kit.Data("pr", on, value, "units", "mm"))), "precip", kit.Steps(0, 1, 24)...)
	}
}

func TestRegrid(t *testing.T) {
	t.Parallel()
	lat, lon := lats(10.5, 13.5), lons(-1.5, 0.5, 3.5)
	fine, coarse := planar(t, "tasmax", lat, lon), planar(t, "tasmin", lats(14, 12, 10), lons(kit.Steps(0, 2, 180)...))
	refused(t, with(fine, coarse), fine, coarse, "--regrid")
	holds(t, aggregate(t, fine, coarse, "--regrid", "bilinear"), "tmin", planeOn(lat, lon)...)
	holds(t, aggregate(t, fine, coarse, "--regrid", "nearest"), "tmin", planeOn(lats(10, 14), lons(-2, 0, 4))...)
	holds(t, aggregate(t, fine, coarse, "--regrid", "bilinear", "--regrid-to", "tmin", "--bbox", "0,11,9,13"), "tmax",
		plane(12, 0), plane(12, 2), plane(12, 3.5), nan, nan) // 4 is within the last cell, and 6 beyond it
	refused(t, with(fine, planar(t, "tasmin", lats(50, 51), lons(60, 61)), "--regrid", "nearest"), "do not overlap")
}

func TestRegridFromACurvedGrid(t *testing.T) {
	t.Parallel()
	place := func(row, column float64) (lat, lon float64) {
		return 40 + 0.1*row + 0.03*column, 10 + 0.1*column - 0.03*row
	}
	on := axes{days(0, 1), dim("y", 8), dim("x", 8)}
	each := func(name string, on axes, f func(lat, lon float64) float64, attrs ...any) variable {
		return kit.Data(name, on, func(i []int) float64 { return f(place(float64(i[len(i)-2]), float64(i[len(i)-1]))) }, attrs...)
	}
	curved := file(t, on[:1], each("lat", on[1:], func(lat, _ float64) float64 { return lat }),
		each("lon", on[1:], func(_, lon float64) float64 { return lon }), each("tasmin", on, plane, "units", "degC"))
	lat, lon := place(3.3, 4.8)
	regular := planar(t, "tasmax", lats(lat), lons(lon, 20))
	holds(t, aggregate(t, regular, curved, "--regrid", "bilinear"), "tmin", plane(lat, lon), nan)
	holds(t, aggregate(t, regular, curved, "--regrid", "nearest"), "tmin", plane(place(3, 5)), nan)

	r := aggregate(t, planar(t, "tasmax", lats(39, 42), lons(9, 12)), curved, "--regrid", "bilinear", "--regrid-to", "tmin")
	holds(t, r, "tmax", r.Values("tmin")...)
	lat, lon = place(2, 6)
	holds(t, aggregate(t, curved, "--bbox", "10.53,40.37,10.55,40.39"), "tmin", plane(lat, lon))
}

func TestBoxAcrossASeam(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		first float64
		box   string
		want  variable
	}{
		{5, "-20,0,10,10", lons(-15, -5, 5)},
		{5, "340,0,10,10", lons(-15, -5, 5)},
		{5, "170,0,-160,10", lons(175, 185, 195)},
		{-175, "170,0,-160,10", lons(175, 185, 195)},
		{-175, "340,0,10,10", lons(-15, -5, 5)},
	} {
		lat := lats(20, 10, 0, -10)
		r := aggregate(t, planar(t, "tasmax", lat, lons(kit.Steps(c.first, 10, 36)...)),
			planar(t, "tasmin", lats(-10, 0, 10, 20), lons(kit.Steps(-170-c.first, 10, 36)...)), "--bbox", c.box)
		holds(t, r, "lon", c.want.Numbers...)
		holds(t, r, "tmax", planeOn(lats(10, 0), c.want)...)
		holds(t, r, "tmin", planeOn(lats(10, 0), c.want)...)
	}
	refused(t, with(planar(t, "tasmax", lats(1, 2), lons(1, 2)), "--bbox", "50,50,60,60"), "no cell", "west,south,east,north")
}

// corruptMiddle returns twelve longitudes in three chunks, of which the second is damaged.
func corruptMiddle(t *testing.T) string {
	t.Helper()
	on := axes{days(0, 3), lats(0), lons(kit.Steps(15, 30, 12)...)}
	data := kit.Data("pr", on, func(i []int) float64 { return float64(1 + i[2]/4) }, "units", "mm")
	data.Chunk = []int{3, 1, 4}
	summed := filepath.Join(t.TempDir(), "summed.nc")
	kit.Tool(t, "h5repack", "-f", "pr:FLET", file(t, on, data), summed)
	content := load(t, summed)
	at := bytes.Index(content, bytes.Repeat(binary.NativeEndian.AppendUint32(nil, math.Float32bits(2)), 12))
	if at < 0 {
		t.Fatal("the chunk was not found")
	}
	content[at+9] ^= 1
	return save(t, "corrupt.nc", content)
}

func TestBoxReadsOnlyItsChunks(t *testing.T) {
	t.Parallel()
	path := corruptMiddle(t)
	refused(t, with(path), path, "pr")
	holds(t, aggregate(t, path, "--bbox", "-50,-1,20,1"), "precip", 3, 3, 1, 3, 3, 1, 3, 3, 1)
}
