package inputs

import (
	"testing"

	"drydown/e2e/internal/kit"
)

func TestVar(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 2))
	path := file(t, on, level("a", "K", on, 283.15), level("b", "degF", on, 68), level("u", "km/h", on, -10.8), level("v", "m/s", on, 4))
	r := aggregate(t, path, "--var", "tmean=0.25*a+0.75*b", "--var", "wind=hypot(u,v),tmax=b")
	has(t, r, "tmean", 17.5, 17.5)
	has(t, r, "tmax", 20, 20)
	has(t, r, "wind", 5, 5)
	refused(t, with(path), path, "--var")
	refused(t, with(path, "--var", "tmean=c"), path, `"c"`, "a, b, u, v")
	refused(t, with(path, "--var", "tmean=a*b"), "cannot read")
	refused(t, with(path, "--var", "heat=a"), "no role")
}

func TestUnitsUseEachStepsLength(t *testing.T) {
	t.Parallel()
	on := pair(kit.Axis("time", []float64{15, 45, 75}, "units", "days since 2004-01-01"))
	path := file(t, on, level("pr", "furlongs", on, 0.5))
	refused(t, with(path), path, "furlongs", "--units precip=")
	for unit, want := range map[string][]float64{
		"mm": {0.5, 0.5, 0.5}, "inches": {12.7, 12.7, 12.7}, "mm/day": {15.5, 14.5, 15.5}, "kg m-2 h-1": {372, 348, 372}, "cm/month": {5, 5, 5},
	} {
		has(t, aggregate(t, path, "--units", "precip="+unit), "precip", want...)
	}
}

func TestSet(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 5))
	path := file(t, on, level("pr", "mm", on, 1))
	r := aggregate(t, path, "--step", "pentad", "--set", "pet=3,wind=2,awc=6", "--units", "awc=inches")
	has(t, r, "pet", 15)
	has(t, r, "wind", 2)
	holds(t, r, "awc", 152.4, 152.4)
	refused(t, with(path, "--set", "rh=900"), "--set rh=900", "plausible")
}

func TestFill(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 3))
	path := file(t, on, timed("pr", "mm", on, func(i int) float64 { return []float64{1, -99.9, 3}[i] }))
	refused(t, with(path), path, "from -99.9 to 3", "--fill precip=-99.9")
	has(t, aggregate(t, path, "--fill", "precip=-99.9"), "precip", 1, nan, 3)
}

func TestSelect(t *testing.T) {
	t.Parallel()
	on := axes{days(0, 2), kit.Axis("ensemble", []float64{1, 2, 3}), lats(1), lons(1, 2)}
	path := file(t, on, kit.Data("tg", on, func(i []int) float64 { return float64(10*i[1] + i[0]) }, "units", "Celsius"))
	has(t, aggregate(t, path, "--select", "ensemble=2"), "tmean", 20, 21)
	refused(t, with(path), path, "--select ensemble=INDEX")
	refused(t, with(path, "--select", "ensemble=3"), "from 0 to 2")
	refused(t, with(path, "--select", "ensemble=0,member=0"), `"member"`)
	refused(t, with(path, "--select", "ensemble=0,time=0"), "--period")
}

func TestFillsThatPassForData(t *testing.T) {
	t.Parallel()
	on := pair(days(0, 4))
	for _, c := range []struct {
		name, unit, role, text string
		fill, value, want      float64
	}{
		{"pr", "mm", "precip", "999.9", 999.9, 2, 2},
		{"tas", "degF", "tmean", "-99", -99, 50, 10},
		{"mrso", "kg m-2", "soil", "9999", 9999, 300, 300},
		{"sm", "m3 m-3", "soil", "-9", -9, 0.3, 0.3},
	} {
		path := file(t, on, timed(c.name, c.unit, on, func(i int) float64 { return []float64{c.value, c.fill}[i%2] }))
		refused(t, with(path), path, c.text, "--fill "+c.role)
		has(t, aggregate(t, path, "--fill", c.role+"="+c.text), c.role, c.want, nan, c.want, nan)
	}
}
