package table

import (
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

// However a table is spelled, it is read rightly, or refused for a real ambiguity.
func TestSpellingsNeverChangeValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		form := rapid.SampledFrom([]string{"2006-01-02", "2006/1/2", "20060102", "02.01.2006", "1/2/2006", "2-Jan-2006", "2006-01-02T15:04:05Z"}).Draw(t, "form")
		delimiter := rapid.SampledFrom([]string{",", ";", "\t", " ", "|"}).Draw(t, "delimiter")
		mark := rapid.SampledFrom([]string{".", ","}).Draw(t, "mark")
		end := rapid.SampledFrom([]string{"\n", "\r\n", "\r", "\n\n"}).Draw(t, "end")
		first := time.Date(1890, 1, 1, 0, 0, 0, 0, time.UTC).AddDate(0, 0, rapid.IntRange(0, 60_000).Draw(t, "first"))
		text, want := "date"+delimiter+"tmin"+end, "tmin[degC]"
		pastTwelve := false
		for i, hundredths := range rapid.SliceOfN(rapid.IntRange(-9000, 9000), 3, 40).Draw(t, "values") {
			day, value := first.AddDate(0, 0, i), float64(hundredths)/100
			cell := strings.Replace(fmt.Sprintf("%.2f", value), ".", mark, 1)
			if mark == delimiter {
				cell = `"` + cell + `"`
			}
			text += day.Format(form) + delimiter + cell + end
			want += fmt.Sprintf(" %s=%g", day.Format(time.DateOnly), value)
			pastTwelve = pastTwelve || day.Day() > 12
		}
		got, err := describe("a.csv", text, Options{})
		if open := strings.HasSuffix(form, "2006") && !strings.Contains(form, "Jan") && !pastTwelve; open {
			if err == nil || !strings.Contains(err.Error(), "--date-order") {
				t.Fatalf("%q gave %s (%v), though its dates are ambiguous", text, got, err)
			}
		} else if got != want {
			t.Fatalf("%q\n got %s (%v)\nwant %s", text, got, err, want)
		}
	})
}

func TestWrittenCellsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float32Range(-math.MaxFloat32/2, math.MaxFloat32/2).Draw(t, "x")
		if got, ok := parseNumber(spell(float64(x)), '.'); !ok || float32(got) != x {
			t.Fatalf("%g came back as %g", x, got)
		}
		name := rapid.StringMatching(`['=+@a-c-]{1,5}`).Draw(t, "name")
		if cell := asText(name); strings.ContainsAny(cell[:1], "=+-@") || tidy(cell) != name {
			t.Fatalf("%q is written as %q and read as %q", name, cell, tidy(cell))
		}
	})
}
