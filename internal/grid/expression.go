package grid

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A term is one variable's part in a role.
type term struct {
	variable string
	weight   float64
	weighted bool      // the weight was spelt out, so it settles the sign
	pick     Selection // its layer, on a depth axis
}

// An expression makes a role from variables: their weighted sum, or the length of
// the vector that they are the components of.
type expression struct {
	terms []term
	hypot bool
}

const maxTerms = 64

var (
	hypotPattern = regexp.MustCompile(`^hypot\(\s*([\pL\d_.]+)\s*,\s*([\pL\d_.]+)\s*\)$`)
	termPattern  = regexp.MustCompile(`^\s*([-+])?\s*(?:([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\*\s*)?([\pL\d_][\pL\d_.]*)` +
		`(?:\s*([*/])\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?))?\s*`)
)

// parseExpression reads "swvl1", "0.25*swvl1+0.75*swvl2" or "hypot(u10,v10)". Text
// that is a known variable's whole name is taken as that, whatever is in it.
func parseExpression(text string, known func(string) bool) (expression, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return expression{}, errors.New("a variable's name is missing")
	}
	if m := hypotPattern.FindStringSubmatch(text); m != nil {
		return expression{terms: []term{{variable: m[1], weight: 1}, {variable: m[2], weight: 1}}, hypot: true}, nil
	}
	if known != nil && known(text) || !strings.ContainsAny(text, "+-*/(),") {
		return expression{terms: []term{{variable: text, weight: 1}}}, nil
	}
	var e expression
	for rest := text; rest != ""; {
		m := termPattern.FindStringSubmatch(rest)
		if m == nil || m[1] == "" && len(e.terms) > 0 || len(e.terms) == maxTerms {
			return e, fmt.Errorf("cannot read %q; expected a name, a sum such as 0.25*swvl1+0.75*swvl2, or hypot(u10,v10)", rest)
		}
		t := term{variable: m[3], weight: 1, weighted: m[1] == "-" || m[2] != "" || m[4] != ""}
		if m[2] != "" {
			t.weight, _ = strconv.ParseFloat(m[2], 64)
		}
		if factor, _ := strconv.ParseFloat(m[5], 64); m[4] == "*" {
			t.weight *= factor
		} else if m[4] == "/" {
			t.weight /= factor
		}
		if m[1] == "-" {
			t.weight = -t.weight
		}
		if size := math.Abs(t.weight); !(size > 1e-20 && size < 1e20) {
			return e, fmt.Errorf("the weight of %s must be a number other than 0, within 1e-20 to 1e20 in size", t.variable)
		}
		e.terms, rest = append(e.terms, t), rest[len(m[0]):]
	}
	return e, nil
}

func (e expression) String() string {
	if e.hypot {
		return fmt.Sprintf("hypot(%s,%s)", e.terms[0].variable, e.terms[1].variable)
	}
	var b strings.Builder
	for i, t := range e.terms {
		if t.weight < 0 {
			b.WriteString("-")
		} else if i > 0 {
			b.WriteString("+")
		}
		if size := math.Abs(t.weight); size != 1 {
			fmt.Fprintf(&b, "%.6g*", size)
		}
		b.WriteString(t.variable)
		if len(t.pick) > 0 {
			fmt.Fprintf(&b, "[%s]", &t.pick)
		}
	}
	return b.String()
}
