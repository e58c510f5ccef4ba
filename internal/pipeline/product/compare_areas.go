package product

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"drydown/internal/grid"
)

// relateAreas returns the cells' areas, in no set unit, from the distances between their
// centres. Stations, and cells without coordinates, count alike.
func relateAreas(s *setting) (grid.Lookup, error) {
	space := s.space
	if len(space.Dims) < 2 || !space.Located() {
		s.note("the places are no grid with latitudes and longitudes, so each has the same weight")
		return func(_, _ int) float64 { return 1 }, nil
	}
	labels := space.Labels()
	lat, lon := labels[len(labels)-2].At, labels[len(labels)-1].At
	const radians = math.Pi / 180
	// stride is the step in degrees along one dimension, around a cell.
	stride := func(cell, at, n, by int) (v r3.Vec, ok bool) {
		from, to := max(at-1, 0), min(at+1, n-1)
		a, b := cell+(from-at)*by, cell+(to-at)*by
		east := math.Remainder(lon(cell)-lon(a), 360) + math.Remainder(lon(b)-lon(cell), 360)
		return r3.Scale(1/float64(to-from), r3.Vec{X: east, Y: lat(b) - lat(a)}), n > 1
	}
	_, err := space.Latitudes()
	return func(row, column int) float64 {
		cell, size := row*space.Columns+column, 1.0
		down, hasRows := stride(cell, row, space.Rows, space.Columns)
		across, hasColumns := stride(cell, column, space.Columns, 1)
		switch {
		case hasRows && hasColumns:
			size = r3.Norm(r3.Cross(down, across))
		case hasRows:
			size = r3.Norm(down)
		case hasColumns:
			size = r3.Norm(across)
		}
		if area := size * math.Cos(lat(cell)*radians); area > 0 {
			return area
		}
		return 0
	}, err
}
