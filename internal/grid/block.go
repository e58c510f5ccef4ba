package grid

import (
	"math"
	"slices"
)

// Block is a rectangle of cells.
type Block struct{ Row, Column, Rows, Columns int }

// Cells returns the number of cells.
func (b Block) Cells() int { return b.Rows * b.Columns }

// Meet returns the cells that two blocks share.
func (b Block) Meet(c Block) Block {
	row, column := max(b.Row, c.Row), max(b.Column, c.Column)
	return Block{row, column, max(0, min(b.Row+b.Rows, c.Row+c.Rows)-row), max(0, min(b.Column+b.Columns, c.Column+c.Columns)-column)}
}

// grain is the box of a variable that costs least to read: a chunk, or for an
// unchunked variable a run along its last dimension.
type grain struct{ samples, rows, columns int }

func (f *form) grain() grain {
	extent := func(d int) int {
		switch {
		case d < 0:
			return 1
		case f.layout.Chunk != nil:
			return min(f.layout.Chunk[d], f.Shape[d])
		case d == len(f.Shape)-1:
			return f.Shape[d]
		}
		return 1
	}
	return grain{extent(f.axes.time), extent(f.axes.y), extent(f.axes.x)}
}

// eachForm visits every form in which the fields are stored.
func eachForm(fields []*Field, visit func(*source, *form)) {
	for _, f := range fields {
		for _, s := range f.sources() {
			for form := range s.readings {
				visit(s, form)
			}
		}
	}
}

// Blocks divides the space of aligned fields so that no chunk of theirs is split,
// as far as the fields agree and maxCells allows. Blocks grow beyond a chunk until
// reading one through a chunk's depth in time takes about slab values.
func Blocks(fields []*Field, slab, maxCells int) []Block {
	space := fields[0].Space
	rowCuts, columnCuts, depth := everyIndex(space.Rows), everyIndex(space.Columns), 1
	eachForm(fields, func(s *source, f *form) {
		g, p := f.grain(), s.placements[f.space]
		depth = max(depth, g.samples)
		rows, columns := cuts(p.rows, g.rows), cuts(p.columns, g.columns)
		if p.locate != nil { // its chunks are not aligned with anything, so match their size
			rows = cuts(everyIndex(space.Rows), int(math.Ceil(float64(g.rows)/math.Sqrt(p.spread))))
			columns = cuts(everyIndex(space.Columns), int(math.Ceil(float64(g.columns)/math.Sqrt(p.spread))))
		}
		rowCuts, columnCuts = fewer(rowCuts, rows), fewer(columnCuts, columns)
	})
	const cacheCells = 1 << 16 // a map this large, with its sums, stays in the cache
	want := min(maxCells, cacheCells, max(1, slab/depth))
	rowCuts, columnCuts = append(rowCuts, space.Rows), append(columnCuts, space.Columns)
	columns := merge(columnCuts, max(1, want/widest(rowCuts)), maxCells)
	width := widest(columns)
	rows := merge(rowCuts, max(1, want/width), max(1, maxCells/width))

	var blocks []Block
	for i := range rows[1:] {
		for j := range columns[1:] {
			blocks = append(blocks, Block{rows[i], columns[j], rows[i+1] - rows[i], columns[j+1] - columns[j]})
		}
	}
	return blocks
}

// cuts returns the places where the chunk changes along an axis, starting with 0.
func cuts(places []int, chunk int) []int {
	return indices(len(places), func(i int) bool { return i == 0 || places[i]/chunk != places[i-1]/chunk })
}

func fewer(a, b []int) []int {
	if len(b) < len(a) || len(b) == len(a) && slices.Compare(b, a) < 0 {
		return b
	}
	return a
}

func widest(edges []int) (width int) {
	for i := range edges[1:] {
		width = max(width, edges[i+1]-edges[i])
	}
	return width
}

// merge drops edges as long as spans stay within want, and adds some where one is
// wider than limit.
func merge(edges []int, want, limit int) []int {
	merged := []int{0}
	for i := 1; i < len(edges); i++ {
		last := merged[len(merged)-1]
		if i+1 < len(edges) && edges[i+1]-last <= want {
			continue
		}
		for parts, k := (edges[i]-last+limit-1)/limit, 1; k <= parts; k++ {
			merged = append(merged, last+(edges[i]-last)*k/parts)
		}
	}
	return merged
}

// ChunkDays returns the most days that one chunk of the fields spans.
func ChunkDays(fields []*Field) (days float64) {
	eachForm(fields, func(s *source, f *form) {
		if f.layout.Chunk != nil || f.grain().samples > 1 {
			days = max(days, float64(f.grain().samples)*s.cadence.nominalDays())
		}
	})
	return days
}

// SplitsChunk reports whether a chunk of some field holds samples from both before
// and after the start of a day.
func SplitsChunk(fields []*Field, firstDay int) bool {
	for _, f := range fields {
		for _, s := range f.sources() {
			index := s.cadence.step.Index(s.calendar, firstDay) * s.cadence.perStep
			if r, ok := s.find(index); ok && (r.offset+index-r.first)%r.piece.form.grain().samples != 0 {
				return true
			}
		}
	}
	return false
}
