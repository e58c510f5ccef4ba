package grid

import (
	"math"
	"strings"
	"testing"
)

func TestExpressions(t *testing.T) {
	for text, want := range map[string]string{
		"swvl1":                     "swvl1",
		" 0.25*swvl1 + .75 * swvl2": "0.25*swvl1+0.75*swvl2",
		"-pev":                      "-pev",
		"a/4-b*2":                   "0.25*a-2*b",
		"1e-3*2t+-2*b":              "0.001*2t-2*b",
		"hypot( u10 , v10 )":        "hypot(u10,v10)",
	} {
		if e, err := parseExpression(text, nil); err != nil || e.String() != want {
			t.Errorf("%q gives %q, %v; want %q", text, e, err, want)
		}
	}
	for _, text := range []string{"", "a+", "a*b", "0*a", "a/0", "(a+b)/2", "hypot(a)", "1e999*a", "a b+c", strings.Repeat("a+", maxTerms) + "a"} {
		if e, err := parseExpression(text, nil); err == nil {
			t.Errorf("%q was read as %q", text, e)
		}
	}
}

// Whatever is accepted has usable terms, and is printed so that it reads back the same.
func FuzzExpression(f *testing.F) {
	for _, seed := range []string{"swvl1", "0.25*swvl1+0.75*swvl2", "-pev", "a/4-b*2", "hypot(u,v)", "1e-3*2t", "a+"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e, err := parseExpression(text, nil)
		if err != nil {
			return
		}
		if len(e.terms) == 0 || len(e.terms) > maxTerms {
			t.Fatalf("%q has %d terms", text, len(e.terms))
		}
		for _, term := range e.terms {
			size := math.Abs(term.weight)
			if term.variable == "" || !strings.Contains(text, term.variable) || !(size > 1e-20 && size < 1e20) {
				t.Fatalf("%q has the term %+v", text, term)
			}
			if size < 1e-19 || size > 1e19 || strings.ContainsAny(term.variable[:1], "0123456789") {
				return // rounding may cross the limit, and 1e-2*b is no difference of 1e and 2*b
			}
		}
		again, err := parseExpression(e.String(), nil)
		if err != nil || again.hypot != e.hypot || len(again.terms) != len(e.terms) {
			t.Fatalf("%q is printed as %q, which gives %q, %v", text, e, again, err)
		}
		for i, term := range again.terms {
			if term.variable != e.terms[i].variable || math.Abs(term.weight/e.terms[i].weight-1) > 1e-5 {
				t.Fatalf("%q is printed as %q, which gives %q", text, e, again)
			}
		}
	})
}
