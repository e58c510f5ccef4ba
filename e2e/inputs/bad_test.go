package inputs

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"drydown/e2e/internal/kit"
)

func goodFile(t *testing.T) string {
	t.Helper()
	on := pair(days(0, 400))
	return file(t, on, timed("pr", "mm", on, counting))
}

func TestTruncatedDownloads(t *testing.T) {
	t.Parallel()
	good := goodFile(t)
	for _, format := range []string{"classic", "64-bit offset", "cdf5", "nc4"} {
		whole := filepath.Join(t.TempDir(), "whole.nc")
		kit.Tool(t, "nccopy", "-k", format, good, whole)
		has(t, aggregate(t, whole), "precip", kit.Steps(0, 1, 400)...)
		content := load(t, whole)
		for _, keep := range []int{30, len(content) / 2, len(content) - 1} {
			path := save(t, "cut.nc", content[:keep])
			refused(t, with(path), path, "ownload it again")
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	t.Parallel()
	for content, says := range map[string]string{
		"": "empty", "\n<!DOCTYPE html><title>Earthdata Login</title>": "login", "GRIB\x00\x00\x00\x02": "cdo -f nc4 copy",
		"\x1f\x8b\x08\x00": "gunzip", "PK\x03\x04": "unzip", "just some words": "cannot be read as NetCDF",
	} {
		path := save(t, "bad.nc", []byte(content))
		refused(t, with(goodFile(t), path), path, says)
	}
}

func TestCorruptDeflatedChunk(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 400))
	data := timed("pr", "mm", on, counting)
	data.Chunk, data.Level = []int{400, 1, 2}, 9
	content := load(t, file(t, on, data))
	at := bytes.LastIndex(content, []byte{0x78, 0xda}) // zlib's header
	if at < 0 {
		t.Fatal("the chunk was not found")
	}
	content[at+200] ^= 0x10
	path := save(t, "corrupt.nc", content)
	for _, io := range []string{"raw", "library"} {
		refused(t, with(path, "--io", io), path, "pr")
	}
}

func TestFilesThatDoNotJoin(t *testing.T) {
	t.Parallel()
	good := goodFile(t)
	for says, on := range map[string]axes{
		"one calendar":    pair(days(400, 5, "calendar", "360_day")),
		"2002-02-04":      pair(days(399, 5)),
		"one time step":   pair(hours(24*500, 1, 5)),
		"different grids": {days(400, 5), lats(40), lons(10.5, 11.5)},
	} {
		other := file(t, on, level("pr", "mm/day", on, 1))
		refused(t, with(good, other), good, other, says)
	}
	on := pair(days(0, 5, "calendar", "noleap"))
	refused(t, with(good, file(t, on, level("tas", "K", on, 280))), good, "one calendar")
}

func TestImplausibleValues(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 40))
	for says, v := range map[string]variable{
		"from 0 to 39":   timed("tas", "K", on, counting),
		"from 280 to":    level("tas", "degC", on, 280),
		"--units precip": level("pr", "kg m-2 s-1", on, 3),
		"--units rh=1":   level("hurs", "%", on, 0.6),
		"sign":           level("pet", "mm", on, -3),
		"not a unit":     level("pr", "K", on, 3),
		"has no units":   kit.Data("pr", on, func([]int) float64 { return 1 }),
	} {
		path := file(t, on, v)
		refused(t, with(path), path, says)
	}
}

func TestUnusableTime(t *testing.T) {
	t.Parallel()
	for says, time := range map[string]variable{
		"dates are unknown": kit.Axis("time", []float64{0, 1, 2}),
		"fortnights":        kit.Axis("time", []float64{0, 1, 2}, "units", "fortnights since 2001-01-01"),
		"martian":           days(0, 3, "calendar", "martian"),
		"no date":           kit.Axis("time", []float64{0, 1, 1e30}, "units", "days since 2001-01-01"),
		"twice":             kit.Axis("time", []float64{0, 1, 1}, "units", "days since 2001-01-01"),
	} {
		path := file(t, pair(time), level("pr", "mm", pair(time), 1))
		refused(t, with(path), path, says)
	}
}

func TestAbsurdSizes(t *testing.T) {
	t.Parallel()
	for _, sizes := range []string{"time = 1; y = 1000000; x = 1000000", "time = 1; y = 1; x = 2000000000", "time = 2000000000; y = 1; x = 1"} {
		path := fromCDL(t, "nc4", "dimensions: "+sizes+`; variables: double time(time); time:units = "days since 2001-01-01"; time:_ChunkSizes = 1;
			float pr(time, y, x); pr:units = "mm"; pr:_ChunkSizes = 1, 1, 1;`)
		refused(t, with(path), path, "over the limit")
	}
}

func TestPaths(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	refused(t, with(folder), folder, "no files")
	for i, name := range []string{"a.nc", "deep/b.nc4"} {
		on := pair(days(float64(i), 1))
		put(t, folder, name, on, level("pr", "mm", on, float64(i)))
	}
	list := filepath.Join(folder, "list.txt")
	if err := os.WriteFile(list, []byte("# two days\r\ndeep/b.nc4\r\n\r\na.nc\r\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, inputs := range [][]string{{folder}, {"@" + list}, {folder + "/*.nc", folder + "/*/*"}, {folder, folder + "/a.nc"}} {
		has(t, aggregate(t, inputs...), "precip", 0, 1)
	}
	refused(t, with(folder+"/*.cdf"), "nothing matches")
	refused(t, with("file://"+folder+"/a.nc"), "URL", "local files only")
}
