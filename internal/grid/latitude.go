package grid

import (
	"math"
	"slices"
	"strings"

	"drydown/internal/fault"
)

// Lookup gives a cell's value of something that does not change with time.
type Lookup func(row, column int) float64

// Lookup reads an aligned field that is a map or a constant.
func (f *Field) Lookup() (Lookup, error) {
	if f.signal == nil {
		value := []float32{f.constant}
		if f.change != nil {
			f.perturb(value, value, 0, 0, 0)
		}
		return func(_, _ int) float64 { return float64(value[0]) }, nil
	}
	values, err := f.Static()
	return func(row, column int) float64 { return float64(values[row*f.Space.Columns+column]) }, err
}

// HasLatitudes reports whether the coordinates say at what latitude each cell lies.
func (s *Space) HasLatitudes() bool { return s.lat.values != nil }

// Latitudes returns the coordinates' latitudes, which are NaN where the file has none.
func (s *Space) Latitudes() (Lookup, error) {
	const way = "Name a variable that has them with --var latitude=NAME, or give one with --set latitude=NUMBER."
	if !s.HasLatitudes() {
		return nil, fault.Errorf("%s: the cells have no latitudes, so %w.\n%s", s.path, &AbsentError{Latitude}, way)
	}
	if at := slices.IndexFunc(s.lat.values, func(v float64) bool { return math.Abs(v) > 90+sameDegrees }); at >= 0 {
		return nil, fault.Errorf("%s: %s holds %g, which is no latitude in degrees.\n%s", s.path, s.lat.name, s.lat.values[at], way)
	}
	return func(row, column int) float64 { return max(-90, min(90, s.lat.at(row, column))) }, nil
}

// latitudeMap finds a variable named latitude in a file without time. One in a file of
// data is a coordinate, and part of their space.
func (a *Archive) latitudeMap() []holding {
	for _, h := range a.holdings() {
		if strings.EqualFold(h.Name, Latitude.Name) && !slices.ContainsFunc(h.kind.header.Vars, isTime) {
			return []holding{h}
		}
	}
	return nil
}
