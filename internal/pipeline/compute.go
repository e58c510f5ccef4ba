package pipeline

import (
	"context"
	"slices"

	"drydown/internal/grid"
	"drydown/internal/grid/netcdf"
	"drydown/internal/machine"
	"drydown/internal/simd"
)

// A computer is one worker of the compute and write stages.
type computer struct {
	*Plan
	store   *store
	cubes   []cube
	kernel  Kernel
	cell    Cell
	series  [][]float32               // for each feed, the tile's cells one after another
	results [][]float32               // the same for each output, or room for one cell if it is skipped
	stacks  map[int]*grid.StackReader // by output
	staging []float32
	chunk   []float32
	encoder netcdf.Encoder
}

func newComputer(p *Plan, s *store, cubes []cube, tally Tally) *computer {
	c := &computer{Plan: p, store: s, cubes: cubes, kernel: p.job.NewKernel(), stacks: map[int]*grid.StackReader{}}
	c.cell = Cell{Series: make([][]float32, len(p.job.Feeds)), Outputs: make([][]float32, len(cubes)), Tally: tally}
	c.cell.firstOutputs = map[*File]int{}
	for i, first := 0, 0; i < len(p.job.Files); i++ {
		c.cell.firstOutputs[p.job.Files[i]], first = first, first+len(p.job.Files[i].Outputs)
	}
	for _, f := range p.job.Feeds {
		c.series = append(c.series, machine.Large[float32](p.tiling.cells()*f.Axis.Len))
	}
	for _, out := range cubes {
		cells := p.tiling.cells()
		if out.isScratch() {
			cells = 1
		}
		if out.From != nil {
			c.stacks[len(c.results)] = out.From.NewReader()
		}
		c.results = append(c.results, machine.Large[float32](cells*out.span()))
	}
	return c
}

func (c *computer) close() {
	c.encoder.Close()
	for _, stack := range c.stacks {
		stack.Close()
	}
}

// compute runs the kernel over one tile, and writes the tile's chunks.
func (c *computer) compute(ctx context.Context, n int) error {
	tile := c.tiling.tile(n)
	if c.store.isEmpty(n) && !c.job.EveryCell {
		c.cell.Tally[NoData] += int64(tile.Cells())
		return nil
	}
	for feed, series := range c.series {
		if err := c.store.get(feed, n, series, &c.staging); err != nil {
			return err
		}
	}
	for i, stack := range c.stacks {
		if err := stack.Read(c.results[i], tile, c.tiling.columns); err != nil {
			return err
		}
	}
	hasData := func(series []float32) bool { return !simd.AllMissing(series) }
	for at := range c.tiling.cells() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		c.turnTo(at)
		row, column := at/c.tiling.columns, at%c.tiling.columns
		if row < tile.Rows && column < tile.Columns {
			if c.job.EveryCell || slices.ContainsFunc(c.cell.Series, hasData) {
				c.cell.Row, c.cell.Column = tile.Row+row, tile.Column+column
				if c.kernel(&c.cell); c.cell.Err != nil {
					return c.cell.Err
				}
				continue
			}
			c.cell.Tally[NoData]++
		}
		for _, out := range c.cell.Outputs {
			simd.Fill(out, simd.NaN)
		}
	}
	for i := range c.cubes {
		if err := c.write(&c.cubes[i], c.results[i], n); err != nil {
			return err
		}
	}
	return nil
}

// turnTo points the kernel's view at one of the tile's cells.
func (c *computer) turnTo(at int) {
	for i, series := range c.series {
		n := c.job.Feeds[i].Axis.Len
		c.cell.Series[i] = series[at*n:][:n:n]
	}
	for i, results := range c.results {
		if c.cell.Outputs[i] = results; !c.cubes[i].isScratch() {
			n := c.cubes[i].span()
			c.cell.Outputs[i] = results[at*n:][:n:n]
		}
	}
}

func (c *computer) write(out *cube, results []float32, n int) error {
	if out.Skipped {
		return nil
	}
	tile, cells, depth := c.tiling.tile(n), c.tiling.cells(), 1
	corner := []int{tile.Row, tile.Column}[2-len(c.job.Space.Dims):]
	if out.Lead != nil {
		corner, depth = append([]int{0}, corner...), out.Lead.Chunk
	}
	c.chunk = machine.Resize(c.chunk, depth*cells)
	for first := 0; first < out.written(); first += depth {
		steps := min(depth, out.written()-first)
		simd.Transpose(c.chunk, cells, results[out.Offset+first:], out.span(), cells, steps)
		simd.Fill(c.chunk[steps*cells:], simd.NaN)
		if out.Lead != nil {
			corner[0] = first
		}
		if err := out.sink.write(out.definition, corner, c.chunk, &c.encoder); err != nil {
			return err
		}
	}
	return nil
}
