// Package units reads the unit spellings of climate archives and converts them
// to the units that drydown works in. It imports only the standard library.
package units

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// dimension holds the powers of the base units. Months and years are bases of
// their own because they have no fixed length.
type dimension struct{ kg, m, s, kelvin, month, year, degree int }

// Unit is a parsed unit: a value in it is scale*value + offset in SI.
type Unit struct {
	scale, offset float64
	dim           dimension
}

func (u Unit) times(v Unit, power int) Unit {
	a, b := u.dim, v.dim
	return Unit{scale: u.scale * math.Pow(v.scale, float64(power)), dim: dimension{
		a.kg + power*b.kg, a.m + power*b.m, a.s + power*b.s, a.kelvin + power*b.kelvin,
		a.month + power*b.month, a.year + power*b.year, a.degree + power*b.degree,
	}}
}

// Same reports whether two spellings mean one unit.
func Same(a, b string) bool {
	u, errA := Parse(a)
	v, errB := Parse(b)
	if errA != nil || errB != nil {
		return strings.TrimSpace(a) == strings.TrimSpace(b)
	}
	return u.dim == v.dim && u.offset == v.offset && math.Abs(u.scale/v.scale-1) < 1e-9
}

const (
	maxLength = 200
	maxPower  = 9
)

var (
	typography = strings.NewReplacer("**", "^", "⁻", "-", "−", "-", "¹", "1", "²", "2", "³", "3", "·", " ", "°", "deg",
		"º", "deg", "℃", "degC", "{", "", "}", "", "[", "(", "]", ")", "_", " ")
	degreeWord  = regexp.MustCompile(`(?i)\bdeg(?:rees?|\.)?\s*(c|celsius|celcius|centigrade|f|fahrenheit|k|kelvin|north|n)\b`)
	waterWords  = regexp.MustCompile(`(?i)\s+(?:(?:of\s+)?(?:water(?:\s+equivalent)?|h2o)|a\.?s\.?l\.?)\b`)
	squareWord  = regexp.MustCompile(`(?i)\bsquare\s+([a-z]+)`)
	perWord     = regexp.MustCompile(`(?i)\s(?:per|a)\s`)
	numberToken = regexp.MustCompile(`^(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?`)
	nameToken   = regexp.MustCompile(`^(?:%|[A-Za-z]+)`)
	powerToken  = regexp.MustCompile(`^(?:\s*\^\s*(?:\(([-+]?\d+)\)|([-+]?\d+))|([-+]?\d+))`)
)

// Parse reads a unit such as "kg m-2 s-1", "m**3 m**-3", "mm.day-1" or "deg C".
// A slash divides by the one factor after it.
func Parse(text string) (Unit, error) {
	if len(text) > maxLength {
		return Unit{}, fmt.Errorf("a unit of %d characters is too long to be one", len(text))
	}
	plain := strings.TrimSpace(typography.Replace(text))
	if phrase, ok := phrases[strings.ToLower(plain)]; ok {
		plain = phrase
	}
	plain = degreeWord.ReplaceAllString(plain, "deg$1")
	plain = waterWords.ReplaceAllString(plain, "")
	plain = squareWord.ReplaceAllString(plain, "${1}2")
	plain = perWord.ReplaceAllString(plain, "/")
	if u, ok := lookup(plain); ok {
		return u, nil // only a unit that stands alone keeps its offset
	}
	p := parser{rest: plain}
	u, err := p.product()
	switch {
	case err == nil && p.rest != "":
		err = fmt.Errorf("%q is out of place", p.rest)
	case err == nil && (!(u.scale > 1e-100) || u.scale > 1e100):
		err = errors.New("its size is absurd")
	case err == nil && u.dim.kelvin != 0:
		err = errors.New("a temperature unit must stand alone")
	}
	if err != nil {
		return Unit{}, fmt.Errorf("unknown unit %q: %w", text, err)
	}
	return u, nil
}

type parser struct{ rest string }

func (p *parser) take(token *regexp.Regexp) []string {
	m := token.FindStringSubmatch(p.rest)
	if m != nil {
		p.rest = p.rest[len(m[0]):]
	}
	return m
}

func (p *parser) product() (Unit, error) {
	u := Unit{scale: 1}
	for sign := 1; ; {
		factor, power, err := p.factor()
		if err != nil {
			return Unit{}, err
		}
		u = u.times(factor, sign*power)
		p.rest = strings.TrimLeft(p.rest, " .*")
		if p.rest == "" || p.rest[0] == ')' {
			return u, nil
		}
		sign = 1
		if p.rest[0] == '/' {
			sign, p.rest = -1, p.rest[1:]
		}
	}
}

func (p *parser) factor() (u Unit, power int, err error) {
	p.rest = strings.TrimLeft(p.rest, " ")
	if m := p.take(numberToken); m != nil {
		u.scale, _ = strconv.ParseFloat(m[0], 64)
	} else if m := p.take(nameToken); m != nil {
		var known bool
		if u, known = lookup(m[0]); !known {
			return u, 0, fmt.Errorf("%q means nothing here", m[0])
		}
	} else if inner, ok := strings.CutPrefix(p.rest, "("); ok {
		p.rest = inner
		if u, err = p.product(); err != nil {
			return u, 0, err
		}
		if p.rest, ok = strings.CutPrefix(p.rest, ")"); !ok {
			return u, 0, errors.New("a bracket is not closed")
		}
	} else {
		return u, 0, errors.New("a name or a number is missing")
	}
	m := p.take(powerToken)
	if m == nil {
		return u, 1, nil
	}
	power, err = strconv.Atoi(m[1] + m[2] + m[3])
	if err != nil || power < -maxPower || power > maxPower {
		return u, 0, errors.New("a power is absurd")
	}
	return u, power, nil
}
