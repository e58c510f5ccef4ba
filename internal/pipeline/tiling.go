package pipeline

import (
	"iter"
	"math"

	"drydown/internal/grid"
)

// A tiling divides a space into equal rectangles, which overhang its far edges.
// A tile is the unit of computing, and the footprint of an output chunk.
type tiling struct {
	space         grid.Block
	rows, columns int // in a tile
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// newTiling makes tiles as square as the space allows, of at most so many cells.
func newTiling(s *grid.Space, cells int) tiling {
	even := func(length, most int) int { return ceilDiv(length, ceilDiv(length, max(1, most))) }
	rows := even(s.Rows, max(int(math.Sqrt(float64(cells))), cells/s.Columns))
	return tiling{grid.Block{Rows: s.Rows, Columns: s.Columns}, rows, even(s.Columns, cells/rows)}
}

func (t tiling) cells() int { return t.rows * t.columns }

func (t tiling) across() int { return ceilDiv(t.space.Columns, t.columns) }

func (t tiling) count() int { return ceilDiv(t.space.Rows, t.rows) * t.across() }

// tile returns a tile's cells within the space.
func (t tiling) tile(n int) grid.Block {
	return grid.Block{Row: n / t.across() * t.rows, Column: n % t.across() * t.columns, Rows: t.rows, Columns: t.columns}.Meet(t.space)
}

// under yields each tile that a block touches, with the cells they share.
func (t tiling) under(b grid.Block) iter.Seq2[int, grid.Block] {
	return func(yield func(int, grid.Block) bool) {
		for row := b.Row / t.rows; row*t.rows < b.Row+b.Rows; row++ {
			for column := b.Column / t.columns; column*t.columns < b.Column+b.Columns; column++ {
				if n := row*t.across() + column; !yield(n, t.tile(n).Meet(b)) {
					return
				}
			}
		}
	}
}
