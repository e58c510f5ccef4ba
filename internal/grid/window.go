package grid

import (
	"slices"

	"drydown/internal/simd"
)

// A window is the part of a file's space that a block needs, and the way from the
// one to the other.
type window struct {
	// parts are one rectangle, or two if the block crosses the grid's seam. A map
	// of the window is their cells, one part after the other.
	parts []Block
	cells int
	// Each cell of the block is made of so many entries of index and weight. None
	// means that the window's map is the block's as it stands.
	entries int
	index   []int32 // -1 for none
	weight  []float32
}

func newWindow(p *placement, b Block, own *Space) *window {
	if p.locate == nil && consecutive(p.rows[b.Row:][:b.Rows]) && consecutive(p.columns[b.Column:][:b.Columns]) {
		return &window{parts: []Block{{p.rows[b.Row], p.columns[b.Column], b.Rows, b.Columns}}, cells: b.Cells()}
	}
	w := &window{entries: 1}
	var points []point
	each := func(visit func(cell int)) {
		for cell := range b.Cells() {
			points = p.points(points[:0], b.Row+cell/b.Columns, b.Column+cell%b.Columns)
			visit(cell)
		}
	}
	top, bottom, used := own.Rows, -1, make([]bool, own.Columns)
	each(func(int) {
		w.entries = max(w.entries, len(points))
		for _, at := range points {
			top, bottom, used[at.column] = min(top, at.row), max(bottom, at.row), true
		}
	})
	for _, span := range spans(indices(len(used), func(i int) bool { return used[i] })) {
		w.parts = append(w.parts, Block{top, span[0], bottom - top + 1, span[1] - span[0]})
		w.cells += w.parts[len(w.parts)-1].Cells()
	}
	w.index = slices.Repeat([]int32{-1}, w.entries*b.Cells())
	if w.entries > 1 {
		w.weight = make([]float32, len(w.index))
	}
	each(func(cell int) {
		for i, at := range points {
			part, base := w.parts[0], 0
			if at.column >= part.Column+part.Columns {
				part, base = w.parts[1], part.Cells()
			}
			if w.index[cell*w.entries+i] = int32(base + (at.row-top)*part.Columns + at.column - part.Column); w.weight != nil {
				w.weight[cell*w.entries+i] = at.weight
			}
		}
	})
	return w
}

func consecutive(places []int) bool {
	for i, at := range places {
		if at != places[0]+i {
			return false
		}
	}
	return true
}

// spans covers ascending columns with one span, or with two if that leaves out a wide gap.
func spans(columns []int) [][2]int {
	if len(columns) == 0 {
		return nil
	}
	first, end, after, widest := columns[0], columns[len(columns)-1]+1, 0, 0
	for i := 1; i < len(columns); i++ {
		if gap := columns[i] - columns[i-1] - 1; gap > widest {
			after, widest = i, gap
		}
	}
	if 8*widest <= end-first {
		return [][2]int{{first, end}}
	}
	return [][2]int{{first, columns[after-1] + 1}, {columns[after], end}}
}

// place returns the row and column of one of the window's cells.
func (w *window) place(cell int) [2]int {
	part := w.parts[0]
	if cell >= part.Cells() {
		part, cell = w.parts[1], cell-part.Cells()
	}
	return [2]int{part.Row + cell/part.Columns, part.Column + cell%part.Columns}
}

// gather makes a block's map from the window's. An interpolated cell needs at
// least half its weight to have data.
func (w *window) gather(to, from []float32) {
	if w.entries == 1 {
		for cell, i := range w.index {
			if to[cell] = simd.NaN; i >= 0 {
				to[cell] = from[i]
			}
		}
		return
	}
	for cell := range to {
		var sum, weights float64
		for k := cell * w.entries; k < (cell+1)*w.entries && w.index[k] >= 0; k++ {
			if v := from[w.index[k]]; v == v {
				sum, weights = sum+float64(v)*float64(w.weight[k]), weights+float64(w.weight[k])
			}
		}
		if to[cell] = simd.NaN; weights > 0.4999 {
			to[cell] = float32(sum / weights)
		}
	}
}
