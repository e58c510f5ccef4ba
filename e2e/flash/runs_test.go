package flash

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"drydown/e2e/internal/kit"
	"drydown/internal/machine"
)

func TestASavedBaselineAndAPeriodGiveTheValuesOfAJointRun(t *testing.T) {
	t.Parallel()
	model := kit.Shared(t, "data/isimip/model")
	for command, variables := range map[string]string{
		"flash":                       "deficit percentile flash case",
		"flash --method deficit-spei": "spei case spei_at_normal spei_at_drought",
		"compound":                    "count_tmax_vpd share_tmax_vpd count_vpd_wind",
	} {
		saved, future := filepath.Join(t.TempDir(), "saved.nc"), filepath.Join(model, "*fut*")
		listed(t, "--composite", command+" --baseline 1981-2014", filepath.Join(model, "*hist*"), "--save-baseline", saved)
		applied, got := listed(t, "--composite", command+" --period 2070-2090", future, "--use-baseline", saved)
		joint, want := listed(t, "--composite", command+" --period 2070-2090 --baseline 1981-2014", model)
		kit.Same(t, applied, joint, strings.Fields(variables)...)
		if text(t, got) != text(t, want) || kit.Known(kit.ReadTable(t, got).Numbers("median")) < 100 {
			t.Errorf("%s: the composites differ, or are empty", command)
		}
		kit.Refused(t, append(strings.Fields(command), future, "--use-baseline", saved, "--composite", got, "--overwrite", "--min-years", "20"), "--min-years 10")
		if command != "compound" {
			whole := kit.Call(t, command+" --baseline 1981-2014", model).Series("case", 0)
			kit.Near(t, "case", applied.Series("case", 0), whole[(2070-1979)*year:(2091-1979)*year], 0)
		}
	}
}

func TestA360DayCalendar(t *testing.T) {
	t.Parallel()
	input := kit.Sample(t, "--grid", "4x5", "--years", "2001-2012", "--calendar", "360_day", "--variables", "pr,tasmax,tasmin")
	r, path := listed(t, "--events", "flash", input)
	events := kit.ReadTable(t, path)
	if n := r.Var("flash").Shape[0]; n != 12*72 || len(events["onset"]) == 0 {
		t.Fatalf("%d pentads and %d events", n, len(events["onset"]))
	}
	date := func(day int) string { return fmt.Sprintf("%d-%02d-%02d", day/360, day%360/30+1, day%30+1) }
	years, pentads, lengths := events.Numbers("year"), events.Numbers("pentad"), events.Numbers("length")
	for i, onset := range events["onset"] {
		if first := int(360*years[i] + 5*pentads[i] - 5); onset != date(first) || events["end"][i] != date(first+5*int(lengths[i])-1) {
			t.Fatalf("%v pentads from pentad %v are dated %s to %s", lengths[i], pentads[i], onset, events["end"][i])
		}
	}
}

func TestStationsWithAwkwardNames(t *testing.T) {
	t.Parallel()
	names, folder := []string{`Rome, "old"`, "007", "Zürich"}, t.TempDir()
	var rows strings.Builder
	rows.WriteString("station,date,precip_mm\n")
	for _, name := range names {
		day := time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)
		for _, v := range spell("NdddddN") {
			for n := 0; n < 5; day = day.AddDate(0, 0, 1) {
				fmt.Fprintf(&rows, "\"%s\",%s,%.4f\n", strings.ReplaceAll(name, `"`, `""`), day.Format(time.DateOnly), v)
				if day.Month() != 2 || day.Day() != 29 {
					n++
				}
			}
		}
	}
	input, path := filepath.Join(folder, "rain.csv"), filepath.Join(folder, "events.xlsx")
	if err := os.WriteFile(input, []byte(rows.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	_, plain := listed(t, "--events", constructed, input)
	if got := kit.ReadTable(t, plain)["station"]; !slices.Equal(got, names) {
		t.Errorf("the stations are %q", got)
	}
	kit.Run(t, append(strings.Fields(constructed), input, "--events", path)...)
	book, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	cells, err := book.GetRows(book.GetSheetName(0))
	if err != nil || len(cells) != 4 {
		t.Fatal(cells, err)
	}
	for i, name := range names {
		kit.Says(t, strings.Join(cells[i+1], "|"), name+"|2011-01-06|2011-01-30|2011|2|5|4|")
	}
}

func TestCataloguesMatchTheCubeWhateverTheResources(t *testing.T) {
	t.Parallel()
	input := kit.Sample(t, "--grid", "36x50", "--years", "2001-2010", "--variables", "pr,mrsos")
	for _, command := range []string{"flash --set pet=3 --drought-pentads 2 --min-length 3 --drought-percentile 35", "fdii --drought-pentads 1"} {
		r, one := listed(t, "--events", command+" --workers 1 --outputs flash", input)
		_, many := listed(t, "--events", command+" --workers 3 --memory 128MiB --outputs flash", input)
		if got := text(t, one); got != text(t, many) || len(got) < 1<<20 {
			t.Errorf("%s: the catalogues differ, or %d bytes are too few to fill three buffers", command, len(got))
		}
		var onsets, lengths []float64
		flash := r.Values("flash")
		for cell := range 36 * 50 {
			series := kit.Every(flash, cell, 36*50)
			for i, v := range series {
				if v == 1 && (i == 0 || series[i-1] != 1) {
					onsets, lengths = append(onsets, float64(i%year+1)), append(lengths, 0)
				}
				if v == 1 {
					lengths[len(lengths)-1]++
				}
			}
		}
		events := kit.ReadTable(t, one)
		kit.Near(t, "pentad", events.Numbers("pentad"), onsets, 0)
		kit.Near(t, "length", events.Numbers("length"), lengths, 0)
	}
}

func TestAProvisionalRunIsMarkedInTheCatalogue(t *testing.T) {
	t.Parallel()
	soil := daily(t, "mrsos", "kg m-2", spell("NNNddddd"+strings.Repeat("N", 30)+"dd"))
	r, path := listed(t, "--events", "fdii --provisional --climatology pooled --baseline 2001-2010 --period 2011", soil)
	events, fdii := kit.ReadTable(t, path), r.Values("fdii")
	kit.Near(t, "provisional", events.Numbers("provisional"), []float64{0, 1}, 0)
	kit.Near(t, "severity", events.Numbers("severity"), []float64{slices.Max(fdii[3:5]), slices.Max(fdii[38:])}, 1e-4)
	kit.Near(t, "onset_rate", events.Numbers("onset_rate")[:1], []float64{(rank(70, spell("")) - rank(10, spell(""))) / 2}, 1e-4)
}

func TestMemoryHoldsFor120Years(t *testing.T) {
	t.Parallel()
	if kit.Race || runtime.GOOS != "linux" {
		t.Skip("the peak is measured on Linux, without the race detector")
	}
	input := kit.Sample(t, "--grid", "12x16", "--years", "1981-2100", "--variables", "pr,tasmax,tasmin")
	r, _ := listed(t, "--events", "flash --baseline 1981-2014 --memory 128MiB --timings", input, "--composite", filepath.Join(t.TempDir(), "composite.csv"))
	var peak machine.Bytes
	if m := regexp.MustCompile(`peak memory: ([\d.]+[KMG]iB)`).FindStringSubmatch(r.Stderr); m == nil || peak.Set(m[1]) != nil || peak > 128*machine.MiB {
		t.Errorf("128 MiB did not hold:\n%s", r.Stderr)
	}
	t.Logf("the peak was %s", peak)
}
