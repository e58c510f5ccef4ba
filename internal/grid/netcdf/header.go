package netcdf

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Type is a NetCDF data type, numbered as libnetcdf numbers it.
type Type int

// The atomic types.
const (
	Byte Type = 1 + iota
	Char
	Short
	Int
	Float
	Double
	UByte
	UShort
	UInt
	Int64
	UInt64
	String
)

// Size returns the bytes in one value of a fixed-size type.
func (t Type) Size() int { return [...]int{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8}[t] }

// IsNumber reports whether the type holds numbers.
func (t Type) IsNumber() bool { return t >= Byte && t <= UInt64 && t != Char }

// Attr is an attribute: text, or numbers of some type.
type Attr struct {
	Name    string
	Type    Type
	Text    string
	Numbers []float64
}

// Text makes a text attribute.
func Text(name, value string) Attr { return Attr{Name: name, Type: Char, Text: value} }

// Numbers makes a numeric attribute.
func Numbers(name string, t Type, values ...float64) Attr {
	return Attr{Name: name, Type: t, Numbers: values}
}

// Attrs is a list of attributes.
type Attrs []Attr

// Find returns the named attribute.
func (a Attrs) Find(name string) (Attr, bool) {
	for _, attr := range a {
		if attr.Name == name {
			return attr, true
		}
	}
	return Attr{}, false
}

// Text returns the named attribute's text, trimmed, or "".
func (a Attrs) Text(name string) string {
	attr, _ := a.Find(name)
	return strings.TrimSpace(attr.Text)
}

// Numbers returns the named attribute's numbers, even if they were written as text.
func (a Attrs) Numbers(name string) []float64 {
	attr, _ := a.Find(name)
	numbers := attr.Numbers
	for _, word := range strings.Fields(strings.ReplaceAll(attr.Text, ",", " ")) {
		v, err := strconv.ParseFloat(strings.TrimSuffix(word, "f"), 64)
		if err != nil {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

// Without returns a copy that lacks the named attributes.
func (a Attrs) Without(names ...string) Attrs {
	return slices.DeleteFunc(slices.Clone(a), func(attr Attr) bool { return slices.Contains(names, attr.Name) })
}

// Var describes a variable.
type Var struct {
	Name  string
	Type  Type
	Dims  []string
	Shape []int
	Attrs Attrs
}

// Len returns the number of values, or the largest int if there are more.
func (v *Var) Len() int { return product(v.Shape) }

// IsCoordinate reports whether the variable labels the dimension of its name.
func (v *Var) IsCoordinate() bool { return len(v.Dims) == 1 && v.Dims[0] == v.Name }

func product(shape []int) int {
	if slices.Contains(shape, 0) {
		return 0
	}
	n := 1
	for _, length := range shape {
		if length < 0 || n > math.MaxInt/length {
			return math.MaxInt
		}
		n *= length
	}
	return n
}

// Header is what a file's root group says about itself.
type Header struct {
	Vars  []*Var
	Attrs Attrs
}

// Var returns the named variable, or nil.
func (h *Header) Var(name string) *Var {
	for _, v := range h.Vars {
		if v.Name == name {
			return v
		}
	}
	return nil
}

// Values is the content of a small variable: numbers as stored, or strings. A
// char array's last dimension runs along its strings.
type Values struct {
	Numbers []float64
	Strings []string
}
