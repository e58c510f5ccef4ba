package relate

import (
	"math"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestEnsembleOfMaps(t *testing.T) {
	t.Parallel()
	on := axes{lats(0), lons(0, 1, 2, 3)}
	member := func(values ...float64) string { return write(t, on, listed("x", on, values...)) }
	a := member(-1, 2, 7, nan)
	r := kit.Make(t, "ensemble", a, member(2, 4, nan, nan), member(8, nan, nan, nan))
	kit.Near(t, "mean", r.Values("x_mean"), []float64{3, 3, 7, nan}, 0)
	kit.Near(t, "median", r.Values("x_median"), []float64{2, 3, 7, nan}, 0)
	kit.Near(t, "spread", r.Values("x_spread"), []float64{math.Sqrt(21), math.Sqrt2, nan, nan}, 1e-6)
	kit.Near(t, "agreement", r.Values("x_agreement"), []float64{2. / 3, 1, nan, nan}, 1e-6)
	kit.Near(t, "members", r.Values("x_members"), []float64{3, 2, 1, 0}, 0)
	kit.Refused(t, []string{"ensemble", a, a}, "two members or more")
}

// Each value spells its own date, so members that are matched rightly have no spread.
func TestEnsembleMatchesDatesAcrossCalendars(t *testing.T) {
	t.Parallel()
	daily := func(calendar string, first float64, values ...float64) string {
		time, bounds := clock(calendar, len(values), func(i int) (float64, float64) { return first + float64(i), first + float64(i+1) })
		on := axes{time, lats(0), lons(0)}
		return write(t, on, bounds, listed("x", on, values...))
	}
	leap := daily("standard", day(2000, 2, 27), 227, 228, 229, 301, 302)
	r := kit.Make(t, "ensemble", daily("360_day", 30*360+57, 228, 229, 230, 301), daily("noleap", 30*365+57, 227, 228, 301, 302, 303), leap)
	kit.Near(t, "mean", r.Values("x_mean"), []float64{227, 228, 229, 301, 302, 303}, 0)
	kit.Near(t, "spread", r.Values("x_spread"), []float64{0, 0, 0, 0, 0, nan}, 0)
	kit.Near(t, "members", r.Values("x_members"), []float64{2, 3, 2, 3, 2, 1}, 0)
	kit.Refused(t, []string{"ensemble", leap, daily("standard", day(2050, 1, 1), 1, 2)}, "must overlap")

	time, bounds := years(2000, 2)
	on := axes{time, lats(0), lons(0)}
	kit.Refused(t, []string{"ensemble", leap, write(t, on, bounds, listed("x", on, 1, 2))}, "by year", "by day")
}

func TestEnsembleOfPentadsKeepsToTheYear(t *testing.T) {
	t.Parallel()
	pentads := func(calendar string, slots int) string {
		time, bounds := clock(calendar, 2*slots, func(i int) (float64, float64) { return float64(5 * (30*slots + i)), float64(5 * (30*slots + i + 1)) })
		on := axes{time, lats(0), lons(0)}
		return write(t, on, bounds, kit.Data("x", on, func(i []int) float64 { return float64(i[0]/slots) + (float64(i[0]%slots)+.5)/float64(slots) }))
	}
	r := kit.Make(t, "ensemble", pentads("360_day", 72), pentads("noleap", 73))
	kit.Near(t, "time of year", r.Values("x_mean"), kit.Steps(.5/73, 1./73, 146), .5/73)
	kit.Near(t, "members", r.Values("x_members"), kit.Steps(2, 0, 146), 0)
}

func TestSeasonsOfPentadsMatchAcrossCalendars(t *testing.T) {
	t.Parallel()
	seasons := func(calendar string, year, first, end int, values ...float64) string {
		time, bounds := clock(calendar, 2, func(i int) (float64, float64) { return float64((30+i)*year + first), float64((30+i)*year + end) })
		on := axes{time, lats(0), lons(0)}
		return write(t, on, bounds, listed("x", on, values...))
	}
	a, b := seasons("noleap", 365, 90, 305, 1, 2), seasons("360_day", 360, 90, 300, 3, 8) // both April to October
	kit.Near(t, "mean", kit.Make(t, "ensemble", a, b).Values("x_mean"), []float64{2, 5}, 0)
	kit.Near(t, "change", kit.Make(t, "compare", a, b).Values("x_change"), []float64{2, 6}, 0)
	kit.Refused(t, []string{"ensemble", a, seasons("noleap", 365, 90, 275, 1, 2)}, "the same steps")
}

func TestEnsembleOfManyVariablesFitsASmallBudget(t *testing.T) {
	t.Parallel()
	if kit.Race {
		t.Skip("the race detector takes more than the budget")
	}
	on := axes{lats(0, 1), lons(0, 1)}
	args := []string{"ensemble", "--memory", "160MiB"}
	maps := func(value float64) string {
		var vars axes
		for _, name := range strings.Fields("a b c d e f g h i j") {
			vars = append(vars, listed(name, on, value, value, value, value))
		}
		return write(t, on, vars...)
	}
	before := maps(1)
	for member := range 4 { // in drydown's own chunks
		args = append(args, kit.Make(t, "compare", before, maps(float64(member))).Path)
	}
	kit.Near(t, "mean", kit.Make(t, args...).Values("j_change_mean"), []float64{.5, .5, .5, .5}, 0)
}

func TestEnsembleRegrids(t *testing.T) {
	t.Parallel()
	plane := func(on axes, offset float64) string {
		return write(t, on, kit.Data("x", on, func(i []int) float64 { return offset + on[0].Numbers[i[0]] + 10*on[1].Numbers[i[1]] }))
	}
	a, b := plane(axes{lats(1, 2), lons(1, 3)}, 0), plane(axes{lats(0, 4, 8), lons(0, 4, 8)}, 2)
	kit.Near(t, "mean", kit.Make(t, "ensemble", a, b, "--regrid", "bilinear").Values("x_mean"), []float64{12, 32, 13, 33}, 1e-5)
	kit.Refused(t, []string{"ensemble", a, b}, "--regrid")
}
