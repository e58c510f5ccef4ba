package palmer

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drydown/e2e/internal/kit"
)

func weather(t *testing.T) string {
	t.Helper()
	return kit.Sample(t, "--grid", "1x2", "--land", "1", "--years", "1991-2005", "--variables", "mrsos,pr,tasmax,tasmin")
}

func TestChangesAtOnceAndAsARamp(t *testing.T) {
	t.Parallel()
	input := weather(t)
	plain := kit.Call(t, "aggregate", input)
	for _, c := range []struct {
		flags, role string
		change      func(v, share float64) float64
	}{
		{"--add temperature=2", "tmin", func(v, _ float64) float64 { return v + 2 }},
		{"--add tmax=2", "tmin", func(v, _ float64) float64 { return v }},
		{"--add temperature=2 --ramp", "tmax", func(v, share float64) float64 { return v + 2*share }},
		{"--multiply precip=0.85 --ramp", "precip", func(v, share float64) float64 { return v * (1 - 0.15*share) }},
		{"--multiply precip=2 --add precip=-1", "precip", func(v, _ float64) float64 { return max(0, 2*v-1) }},
	} {
		want := plain.Series(c.role, 1)
		for day, v := range want {
			want[day] = c.change(v, float64(day)/float64(len(want)-1))
		}
		kit.Near(t, c.flags, kit.Call(t, "aggregate "+c.flags, input).Series(c.role, 1), want, 1e-4)
	}
}

// A what-if run must equal the long way round: save a baseline, write the changed inputs,
// and apply the one to the other.
func TestEveryCommandTakesEitherBaseline(t *testing.T) {
	t.Parallel()
	input := weather(t)
	for _, c := range []struct{ command, change, variable string }{
		{"fdii", "--multiply soil=0.9", "percentile"},
		{"spi", "--multiply precip=0.85 --ramp", "spi_3"},
		{"spei", "--add temperature=2 --ramp", "spei_3"},
		{"pet --step month", "--add temperature=2", "pet"},
		{"flash", "--add temperature=2 --multiply precip=0.85", "percentile"},
		{"pdsi --set awc=100", "--multiply precip=0.85 --ramp", "pdsi"},
		{"sodi --set awc=100", "--add temperature=2 --ramp", "sodi_3"},
	} {
		t.Run(c.command, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			saved, alongside := filepath.Join(folder, "saved.nc"), filepath.Join(folder, "alongside.nc")
			plain, changed := kit.Call(t, c.command, input, "--save-baseline", saved), kit.Call(t, "aggregate "+c.change, input).Path
			whatIf := kit.Call(t, c.command+" "+c.change, input)
			kit.Same(t, whatIf, kit.Call(t, c.command, changed, "--use-baseline", saved), c.variable)
			kit.Same(t, kit.Call(t, c.command+" --perturb-baseline "+c.change, input), kit.Call(t, c.command, changed), c.variable)
			kit.Same(t, kit.Call(t, c.command+" "+c.change, input, "--save-baseline", alongside), whatIf, c.variable)
			kit.Same(t, kit.Call(t, c.command, input, "--use-baseline", alongside), plain, c.variable)

			late := func(r *kit.Result) float64 { v := r.Values(c.variable); return stat.Mean(v[len(v)/2:], nil) }
			if drier := late(whatIf) < late(plain); drier == (c.variable == "pet") {
				t.Errorf("%s went from %v to %v", c.variable, late(plain), late(whatIf))
			}
			if left := kit.Names(t, filepath.Dir(whatIf.Path)); !slices.Equal(left, []string{"out.nc"}) {
				t.Errorf("the run left %v", left)
			}
		})
	}
}

func TestChangesThatWouldDoNothingAreRefused(t *testing.T) {
	t.Parallel()
	input := weather(t)
	for command, says := range map[string]string{
		"spi --add tmean=2": "uses only precip", "spi --ramp": "need a change", "spi --multiply precip=-1": "0.85", "spi --add rain=1": "no role",
		"aggregate --add tmax=1 --perturb-baseline": "fits no baseline", "pdsi --set awc=100 --multiply awc=0.5 --ramp": "cannot be ramped",
	} {
		kit.Refused(t, append(strings.Fields(command), input), says)
	}
}
