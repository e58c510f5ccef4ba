package flash

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// spell makes percentiles from letters: normal, between, dry, and a gap. They lie on
// the thresholds, which belong to normal and to dry.
func spell(letters string) (p []float32) {
	for _, letter := range letters {
		p = append(p, map[rune]float32{'N': 40, 'b': 30, 'd': 20, '-': nan}[letter])
	}
	return p
}

func TestDeficitCases(t *testing.T) {
	dry := func(n int) string { return strings.Repeat("d", n) }
	for letters, want := range map[string][][3]int{ // onset, length, case
		"NbbddddN": {{1, 6, 1}}, "NbbdddN": nil, "Nbb" + dry(16) + "b": {{1, 18, 1}}, "Nbb" + dry(17) + "b": nil,
		"NbddddN": {{1, 5, 2}}, "NbdddN": nil, "Nb" + dry(17) + "N": {{1, 18, 2}}, "Nb" + dry(18) + "N": nil,
		"NdbddddN": {{1, 6, 3}}, "NdbdddN": nil, "Ndb" + dry(16) + "N": {{1, 18, 3}}, "Ndb" + dry(17) + "N": nil,
		"NdddddN": {{1, 5, 4}}, "NddddN": nil, "N" + dry(18) + "N": {{1, 18, 4}}, "N" + dry(19) + "N": nil,
		"NbbbddddN": nil, "NddbddddN": nil, "bdddddN": nil, "dddddN": nil, // too slow, broken, or from no normal pentad
		"-dddddN": nil, "Nb-ddddN": nil, "Nddddd-N": nil, "Nddd-dddN": nil, "Ndddddd": nil, // gaps, and the record's end
		"NdddddNbddddbdddddN": {{1, 5, 4}, {7, 5, 2}},
	} {
		var got [][3]int
		for _, e := range Zhang().Events(nil, spell(letters)) {
			got = append(got, [3]int{e.Onset, e.Length, e.Case})
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", letters, got, want)
		}
	}
}

func TestDeficitEventsEqualAPatternSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	pattern, found := regexp.MustCompile(`^N(bbd{4,16}|bd{4,17}|dbd{4,16}|d{5,18})[Nb]`), 0
	for range 200 {
		letters := make([]byte, 300)
		for i := range letters {
			letters[i] = "NNNNbbbbddddddddddddddddddddddd-"[rng.IntN(32)]
		}
		var got, want [][2]int
		for i := range letters {
			if m := pattern.FindSubmatch(letters[i:]); m != nil {
				want = append(want, [2]int{i + 1, len(m[1])})
			}
		}
		for _, e := range Zhang().Events(nil, spell(string(letters))) {
			got = append(got, [2]int{e.Onset, e.Length})
		}
		if found += len(want); !slices.Equal(got, want) {
			t.Fatalf("%s: got %v, want %v", letters, got, want)
		}
	}
	if found < 500 {
		t.Errorf("only %d events were tried", found)
	}
}

func TestWhatAnEventMeasures(t *testing.T) {
	events := Zhang().Events(nil, []float32{70, 70, 58, 30, 15, 10, 5, 20, 25})
	if want := []Event{{Onset: 3, Length: 5, Case: 2, OnsetRate: 16, Severity: 120}}; !slices.Equal(events, want) {
		t.Fatalf("got %+v, want %+v", events, want)
	}
	for name, c := range map[string]struct{ soil, want []float32 }{
		"it follows":    {[]float32{60, 60, 55, 50, 40, 25, 20, 15, 30}, []float32{20, 10, 2}},
		"it stays wet":  {[]float32{60, 60, 55, 50, 40, 33, 30, 27, 10}, []float32{30, nan, nan}},
		"it is unknown": {[]float32{60, 60, 55, 50, nan, 12, 9, 6, 10}, []float32{9, nan, nan}},
	} {
		r := events[0].Soil(c.soil, Zhang().FirstDry(events[0]), 20)
		if !slices.EqualFunc([]float32{r.Percentile, r.Rate, r.Lag}, c.want, near) {
			t.Errorf("%s: got %+v, want %v", name, r, c.want)
		}
	}
}

func TestFDIIEventsAreRuns(t *testing.T) {
	got := Otkin().Events(nil, Index{
		Flash: []float32{1, 1, nan, 1, 0, 1, 1}, Intensification: []float32{2, 3, nan, 1, 0, 4, 4}, FDII: []float32{10, 12, nan, 7, 0, 9, nan},
	})
	if want := []Event{{0, 2, 0, 7.5, 12}, {3, 1, 0, 3.75, 7}, {5, 2, 0, 15, 9}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
