package inputs

import (
	"testing"

	"drydown/e2e/internal/kit"
)

func counting(i int) float64 { return float64(i) }

func TestHoursFoldIntoPentadsAndMonths(t *testing.T) {
	t.Parallel()
	on := pair(kit.Axis("time", kit.Steps(0, 3, 8*61), "units", "hours since 2004-01-01"))
	path := file(t, on, level("pr", "mm/hour", on, 0.5), timed("tas", "degC", on, func(i int) float64 { return float64(i/8 + i%8) }))
	r := aggregate(t, path, "--step", "month")
	has(t, r, "precip", 12*31, 12*29, nan)
	has(t, r, "tmean", 15+3.5, 45+3.5, nan)
	has(t, r, "tmax", 15+7, 45+7, nan)
	has(t, r, "tmin", 15, 45, nan)
	r = aggregate(t, path, "--step", "pentad")
	has(t, r, "precip", kit.Steps(60, 0, 12)...)
	has(t, r, "tmin", append(kit.Steps(2, 5, 11), (55+56+57+58+60)/5.0)...) // without 29 February
}

func TestStamp(t *testing.T) {
	t.Parallel()
	on := pair(hours(0, 6, 8))
	path := file(t, on, timed("pr", "mm", on, func(i int) float64 { return []float64{9, 1, 4, 2, 8, 0, 5, 1}[i] }))
	r := aggregate(t, path)
	has(t, r, "precip", 16, 14)
	kit.Says(t, r.Stderr, "--stamp precip=end")
	has(t, aggregate(t, path, "--stamp", "end"), "precip", nan, 15, nan)
}

func TestBoundsDateASample(t *testing.T) {
	t.Parallel()
	time := hours(12, 12, 4)
	on := pair(time)
	has(t, aggregate(t, file(t, on, bounds("time_bnds", time, 12, 0), timed("pr", "mm/day", on, counting))), "precip", 0.5, 2.5)
}

func TestOneHourOfEachDayIsNotItsTotal(t *testing.T) {
	t.Parallel()
	time := hours(12, 24, 3)
	on := pair(time)
	rain := level("Rainf", "kg m-2", on, 1)
	path := file(t, on, bounds("time_bnds", time, 1, 0), rain)
	has(t, aggregate(t, path), "precip", nan, nan, nan)
	has(t, aggregate(t, path, "--min-coverage", "0.04"), "precip", 24, 24, 24)
	kit.Says(t, aggregate(t, file(t, on, rain)).Stderr, "precip=mm/hour")
}

func TestInputStep(t *testing.T) {
	t.Parallel()
	on := pair(days(40, 1))
	path := file(t, on, level("pr", "mm/day", on, 2))
	refused(t, with(path), path, "--input-step")
	has(t, aggregate(t, path, "--input-step", "month"), "precip", 56)
	has(t, aggregate(t, path, "--input-step", "precip=day"), "precip", 2)
	refused(t, with(path, "--input-step", "month", "--step", "pentad"), path, "monthly")
}

func TestAMissingDayAffectsOnlyItsStep(t *testing.T) {
	t.Parallel()
	on := pair(kit.Axis("time", []float64{0, 1, 3, 4, 5, 6, 7, 8, 9}, "units", "days since 2001-01-01"))
	path := file(t, on, level("pr", "mm", on, 2), timed("tas", "degC", on, counting))
	r := aggregate(t, path, "--step", "pentad")
	has(t, r, "precip", nan, 10)
	has(t, r, "tmean", 1.5, 6)
	kit.Says(t, r.Stderr, "2001-01-03")
	has(t, aggregate(t, path, "--step", "pentad", "--min-coverage", "0.8"), "precip", 10, 10)
}

func TestERA5AndERA5LandAreToldApart(t *testing.T) {
	t.Parallel()
	on := pair(hours(1, 1, 72))
	own := func(i int) float64 { return float64((1+i/24)*(i%3)) / 1000 } // 24, 48 and 72 mm a day
	running := func(i int) (sum float64) {
		for k := i - i%24; k <= i; k++ {
			sum += own(k)
		}
		return sum
	}
	download := func(value func(int) float64) string {
		return file(t, on, timed("tp", "m", on, value), timed("pev", "m", on, func(i int) float64 { return -value(i) / 10 }),
			timed("ssr", "J m**-2", on, func(i int) float64 { return 3e8 * value(i) }), timed("str", "J m**-2", on, func(i int) float64 { return -1e8 * value(i) }))
	}
	for word, value := range map[string]func(int) float64{"step": own, "running": running} {
		path := download(value)
		told, guessed := aggregate(t, path, "--accumulation", word), aggregate(t, path)
		has(t, told, "precip", 24, 48, 72)
		has(t, told, "pet", 2.4, 4.8, 7.2)
		has(t, told, "net_radiation", 4.8, 9.6, 14.4)
		kit.Same(t, guessed, told, "precip", "pet", "net_radiation")
		kit.Says(t, guessed.Stderr, "--accumulation")
	}
	refused(t, with(file(t, on, level("tp", "m", on, 0))), "--accumulation running", "--accumulation step")
	refused(t, with(file(t, on, timed("pr", "m", on, running))), "looks like a running total")
}

func TestERA5LandAtMidnightOnly(t *testing.T) {
	t.Parallel()
	on := pair(hours(24, 24, 3))
	path := file(t, on, level("tp", "m", on, 0.002))
	kit.Says(t, aggregate(t, path).Stderr, "--accumulation running")
	r := aggregate(t, path, "--accumulation", "running")
	has(t, r, "precip", 2, 2, 2)
	kit.Says(t, r.Stderr, "2001-01-01 to 2001-01-03")
}
