package flash

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestTheReferenceIsReproduced(t *testing.T) {
	t.Parallel()
	r, path := listed(t, "--events", "flash", kit.Shared(t, "data/isimip/obs"))
	want := kit.ReadTable(t, kit.Shared(t, "reference/deficit/isimip_obs_52.5N_13.5E.csv"))
	cell := 2*slices.Index(r.Values("lat"), 52.5) + slices.Index(r.Values("lon"), 13.5)
	// Rounding can swap two neighbouring ranks, of 0.038 each.
	for name, tolerance := range map[string]float64{"deficit": 1e-4, "percentile": 0.04} {
		got, largest := r.Series(name, cell), 0.0
		kit.Near(t, name, got, want.Numbers(name), tolerance)
		for i, v := range want.Numbers(name) {
			largest = max(largest, math.Abs(v-got[i]))
		}
		t.Logf("%s differs by at most %.2g", name, largest)
	}
	got, events := kit.ReadTable(t, path), kit.ReadTable(t, kit.Shared(t, "reference/deficit/isimip_obs_events.csv"))
	for name := range events {
		kit.Near(t, name, got.Numbers(name), events.Numbers(name), 0)
	}
	t.Logf("%d events", len(events["case"]))
}

const constructed = "flash --set pet=5 --baseline 2001-2010 --period 2011-2012"

func TestWrittenOutSeries(t *testing.T) {
	t.Parallel()
	n := strings.Repeat
	for _, c := range [][3]string{
		{"NbbddddN", "01111110"}, {"NbbdddN", "0000000"}, {"NbbbddddN", "000000000"},
		{"NbddddN", "0222220"}, {"NbdddN", "000000"},
		{"NdbddddN", "03333330"}, {"NdbdddN", "0000000"},
		{"NdddddN", "0444440"}, {"NddddN", "000000"}, {"NdddddbdddddN", "0444440000000"},
		{"N" + n("d", 18) + "N", "0" + n("4", 18) + "0"}, {"N" + n("d", 19) + "N", n("0", 21)},
		{"Nbb" + n("d", 16) + "N", "0" + n("1", 18) + "0"}, {"Nbb" + n("d", 17) + "N", n("0", 21)},
		{"Nddddd.N", "000000.0"}, {"N.dddddN", "0.000000"}, {"Ndd.dddN", "000.0000"}, {"Nddddd", "000000"},
		{n("N", 70) + "ddddddN", n("0", 70) + "4444440"},
		{"NddddN", "044440", "--min-length 4"}, {"NdddddN", "0000000", "--drought-pentads 6"},
		{"NbddddN", "0444440", "--drought-percentile 35"}, {"NbddddN", "0000000", "--normal-percentile 25"},
		{"NddddddN", "00000000", "--max-length 5"},
	} {
		got := ""
		for _, v := range kit.Call(t, constructed+" "+c[2], daily(t, "pr", "mm/day", spell(c[0]))).Values("case") {
			got += strings.Replace(fmt.Sprint(v), "NaN", ".", 1)
		}
		if got != c[1] {
			t.Errorf("%s %s gives %s, want %s", c[0], c[2], got, c[1])
		}
	}
}

func TestAnEventsRowAndItsSoil(t *testing.T) {
	t.Parallel()
	lead := strings.Repeat("N", 70)
	rain, soil := daily(t, "pr", "mm/day", spell(lead+"bdddddNNdddddN")), daily(t, "mrsos", "kg m-2", spell(lead+"NNbbddNNNNNNNN"))
	p := func(letter rune) float64 { return rank(levels[letter], spell("")) }
	n, b, d, none := p('N'), p('b'), p('d'), math.NaN()
	r, path := listed(t, "--events", constructed, rain, soil)
	kit.Says(t, text(t, path), "\n40,10,2011-12-17,2012-01-15,2011,71,6,2,", "\n40,10,2012-01-26,2012-02-19,2012,6,5,4,")
	for name, want := range map[string][]float64{
		"onset_rate": {(n - d) / 3, (n - d) / 3}, "severity": {240 - b - 5*d, 200 - 5*d}, "lowest_percentile": {d, d},
		"soil_percentile": {(b + 2*d) / 3, n}, "soil_rate": {(n - d) / 3, none}, "soil_lag": {3, none},
	} {
		kit.Near(t, name, kit.ReadTable(t, path).Numbers(name), want, 1e-4)
	}
	for name, want := range map[string]float64{"soil_percentile": ((b+2*d)/3 + n) / 2, "soil_rate": (n - d) / 3, "soil_lag": 3} {
		kit.Near(t, name, r.Values(name), []float64{want}, 1e-4)
	}
	// An event belongs to the year of its onset, but is marked in the next too.
	r, path = listed(t, "--events", constructed+" --period 2012", rain)
	kit.Near(t, "pentad", kit.ReadTable(t, path).Numbers("pentad"), []float64{6}, 0)
	kit.Near(t, "flash", r.Values("flash")[:5], []float64{1, 1, 1, 0, 0}, 0)
}

func TestInputsThatWereNotAskedForDoNotCutTheBaseline(t *testing.T) {
	t.Parallel()
	rain := daily(t, "pr", "mm/day", spell(strings.Repeat("NdddddN", 20)))
	r, _ := listed(t, "--composite", "flash --set pet=5", rain, daily(t, "mrsos", "kg m-2", spell("")), daily(t, "tasmax", "degC", kit.Steps(10, 0.01, baseline)))
	kit.Same(t, r, kit.Call(t, "flash --set pet=5", rain), "percentile")
	kit.Says(t, r.Stderr, "soil moisture is left out", "tmax is left out")
}

func TestTheSPEIVariant(t *testing.T) {
	t.Parallel()
	// The baseline is even over 0 to 100, so its L-moments fit a logistic law at 50, of scale 100/6.
	spei := func(v float64) float64 { return math.Sqrt2 * math.Erfinv(2/(1+math.Exp((50-v)*6/100))-1) }
	rain := daily(t, "pr", "mm/day", spell("NbddddN"))
	r := kit.Call(t, constructed+" --method deficit-spei", rain)
	kit.Near(t, "spei", r.Values("spei")[:3], []float64{spei(70), spei(30), spei(10)}, 0.005)
	kit.Near(t, "maps", append(r.Values("spei_at_normal"), r.Values("spei_at_drought")...), []float64{spei(40), spei(20)}, 0.005)
	kit.Near(t, "case", r.Values("case"), []float64{0, 2, 2, 2, 2, 2, 0}, 0)
	r = kit.Call(t, constructed+" --method deficit-spei --drought-spei -0.5 --drought-percentile 5", rain)
	kit.Near(t, "case", r.Values("case"), []float64{0, 4, 4, 4, 4, 4, 0}, 0)
	kit.Says(t, r.Stderr, "--drought-percentile does not change the events")
}

func TestWhatCannotRunIsRefused(t *testing.T) {
	t.Parallel()
	rain, heat := daily(t, "pr", "mm/day", spell("")), daily(t, "tasmax", "degC", spell(""))
	kit.Refused(t, []string{"flash", heat}, "precip", "--var precip=")
	for command, says := range map[string]string{
		"flash":                                        "--var tmean=",
		"compound --set tmin=0":                        "--var rh=",
		"compound --set tmin=0 --set rh=50":            "--var wind=",
		"flash --normal-spei 0":                        "deficit-spei",
		"flash --window 1":                             "seasonal",
		"flash --composite-after 3":                    "--composite",
		"flash --events events.nc":                     ".csv",
		"compound --period 2001 --periods a=2001-2002": "only one",
	} {
		kit.Refused(t, append(strings.Fields(command), rain, heat), says)
	}
}
