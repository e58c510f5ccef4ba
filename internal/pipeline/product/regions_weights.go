package product

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"drydown/internal/grid"
)

// fullWeight is that of the largest cell. Weights are whole, so that their sums are exact.
const fullWeight = 1 << 24

// A cellPlace gives a cell's centre in degrees.
type cellPlace func(cell int) (lat, lon float64)

// cellPlaces is nil if the cells have no latitudes and longitudes.
func cellPlaces(space *grid.Space) cellPlace {
	if !space.Located() {
		return nil
	}
	labels := space.Labels()
	lat, lon := labels[len(labels)-2].At, labels[len(labels)-1].At
	return func(cell int) (float64, float64) { return lat(cell), lon(cell) }
}

// regionWeights follow the cells' areas, or are equal if no places are given.
func regionWeights(space *grid.Space, place cellPlace) []int32 {
	if place == nil {
		return slices.Repeat([]int32{fullWeight}, space.Cells())
	}
	area, largest := cellAreas(space.Rows, space.Columns, place), 0.0
	for cell := range space.Cells() {
		if a := area(cell); a > largest {
			largest = a
		}
	}
	weights := make([]int32, space.Cells())
	for cell := range weights {
		if weights[cell] = 1; area(cell) > largest/fullWeight {
			weights[cell] = int32(math.Round(fullWeight * area(cell) / largest))
		}
	}
	return weights
}

// cellAreas gives numbers in proportion to areas on a sphere. A cell reaches halfway to its neighbours.
func cellAreas(rows, columns int, place cellPlace) func(cell int) float64 {
	const radian = math.Pi / 180
	lat := func(cell int) float64 { v, _ := place(cell); return v }
	lon := func(cell int) float64 { _, v := place(cell); return v }
	straight := true
	for cell := 0; cell < rows*columns && straight; cell++ {
		straight = lat(cell) == lat(cell-cell%columns) && lon(cell) == lon(cell%columns)
	}
	if straight {
		return func(cell int) float64 {
			row, column := cell/columns, cell%columns
			height, width := math.Cos(radian*lat(cell)), 1.0
			if rows > 1 {
				before, after := halfwayEdges(row, rows, func(row int) float64 { return lat(row*columns) - lat(cell) })
				edge := func(offset float64) float64 { return math.Sin(radian * max(-90, min(90, lat(cell)+offset))) }
				height = edge(after) - edge(before)
			}
			if columns > 1 {
				before, after := halfwayEdges(column, columns, func(column int) float64 { return math.Remainder(lon(column)-lon(cell), 360) })
				width = after - before
			}
			return math.Abs(height * width)
		}
	}
	point := func(cell int) r3.Vec {
		y, x := radian*lat(cell), radian*lon(cell)
		return r3.Vec{X: math.Cos(y) * math.Cos(x), Y: math.Cos(y) * math.Sin(x), Z: math.Sin(y)}
	}
	side := func(cell, at, n, stride int) r3.Vec {
		if n == 1 {
			return point(cell) // a unit vector square to the other side
		}
		before, after := min(at, 1), min(n-1-at, 1)
		return r3.Scale(1/float64(before+after), r3.Sub(point(cell+after*stride), point(cell-before*stride)))
	}
	return func(cell int) float64 {
		return r3.Norm(r3.Cross(side(cell, cell/columns, rows, columns), side(cell, cell%columns, columns, 1)))
	}
}

// halfwayEdges returns the offsets of a cell's edges, from those of its neighbours. A cell at an end is symmetric.
func halfwayEdges(at, n int, offset func(int) float64) (before, after float64) {
	switch at {
	case 0:
		return -offset(1) / 2, offset(1) / 2
	case n - 1:
		return offset(n-2) / 2, -offset(n-2) / 2
	}
	return offset(at-1) / 2, offset(at+1) / 2
}
