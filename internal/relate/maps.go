package relate

import "math"

// Maps correlates maps that are stored row by row.
type Maps struct {
	// Columns is the length of a row. If it is 0 the cells have no neighbours, and
	// count as independent.
	Columns int
	// Weight gives a cell's area, in any unit.
	Weight func(cell int) float64
}

// Correlate weights the cells in which both maps have a value. The effective sample
// size is that of Series, applied along rows and again along columns. R is NaN for
// fewer than 3 cells, or if either map is constant.
func (m Maps) Correlate(x, y []float32) Correlation {
	both := func(cell int) bool { return x[cell] == x[cell] && y[cell] == y[cell] }
	var (
		n                  int
		area, meanX, meanY float64
		xx, yy, xy         float64
	)
	for cell := range x {
		if both(cell) {
			w := m.Weight(cell)
			n, area, meanX, meanY = n+1, area+w, meanX+w*float64(x[cell]), meanY+w*float64(y[cell])
		}
	}
	meanX, meanY = meanX/area, meanY/area
	var along, across [2]neighbours
	for cell := range x {
		if !both(cell) {
			continue
		}
		w, dx, dy := m.Weight(cell), float64(x[cell])-meanX, float64(y[cell])-meanY
		xx, yy, xy = xx+w*dx*dx, yy+w*dy*dy, xy+w*dx*dy
		meet := func(sums *[2]neighbours, other int) {
			if both(other) {
				sums[0].add(w, dx, float64(x[other])-meanX)
				sums[1].add(w, dy, float64(y[other])-meanY)
			}
		}
		if m.Columns > 0 && cell%m.Columns > 0 {
			meet(&along, cell-1)
		}
		if m.Columns > 0 && cell >= m.Columns {
			meet(&across, cell-m.Columns)
		}
	}
	if n < 3 || !(xx > flat*area*meanX*meanX && yy > flat*area*meanY*meanY) {
		return undefined(n)
	}
	share := independence(along[0].likeness(), along[1].likeness()) * independence(across[0].likeness(), across[1].likeness())
	return test(xy/math.Sqrt(xx*yy), n, share*float64(n), 2)
}

// neighbours sums over the anomalies of adjacent cells.
type neighbours struct{ products, squares float64 }

func (n *neighbours) add(weight, a, b float64) {
	n.products, n.squares = n.products+weight*a*b, n.squares+weight*(a*a+b*b)/2
}

// likeness is the lag-one autocorrelation, or 0 if there are no neighbours.
func (n *neighbours) likeness() float64 {
	if n.squares == 0 {
		return 0
	}
	return n.products / n.squares
}
