package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/netcdf"
)

// A field is a variable of a NetCDF file, ready to be read piece by piece.
type field struct {
	meaning
	*geometry
	cube  *grid.Cube
	stack *grid.Stack
	tile  grid.Block
	steps steps
	box   grid.BBox

	surveyed *survey
}

const (
	mostPanels   = 12
	bytesPerCell = 96
	bytesPerStep = 1024
)

func openField(path, name string, o *options) (*field, error) {
	cube, err := grid.OpenCube(path, name, o.box)
	if err != nil {
		return nil, err
	}
	space := cube.Space
	if len(space.Dims) > 0 && strings.HasSuffix(space.Dims[0], "_index") {
		return nil, fault.Errorf("%s: %s is a saved baseline's, and no result. Name a result of drydown.", path, name)
	}
	f := &field{meaning: meaningOf(cube.Var), cube: cube, box: o.box}
	if f.stack, err = cube.On(space, ""); err != nil {
		return nil, err
	}
	file, err := netcdf.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	array, err := file.Locate(file.Var(name), true)
	if err != nil {
		return nil, err
	}
	const tileCells = 1 << 12
	f.tile = grid.Block{Rows: max(1, tileCells/space.Columns), Columns: space.Columns}
	if array.Chunk != nil {
		sides := append([]int{1, 1}, array.Chunk[len(array.Chunk)-len(space.Dims):]...)
		f.tile = grid.Block{Rows: sides[len(sides)-2], Columns: sides[len(sides)-1]}
	}
	if f.steps, err = readSteps(file, cube); err != nil {
		return nil, err
	}
	perCell := bytesPerCell
	if f.steps.distinct {
		perCell += 16 * min(f.stack.Len, mostPanels)
	}
	if err := o.afford(path, int64(space.Cells()*perCell+f.stack.Len*bytesPerStep)+f.stack.Memory(min(f.tile.Cells(), space.Cells()))); err != nil {
		return nil, err
	}
	f.geometry = newGeometry(space, &o.box)
	return f, nil
}

// A selection is some cells over some steps.
type selection struct {
	cells      grid.Block
	first, end int
}

func (f *field) whole() selection {
	return selection{grid.Block{Rows: f.rows, Columns: f.columns}, 0, f.stack.Len}
}

func (f *field) only(cell int) selection {
	return selection{grid.Block{Row: cell / f.columns, Column: cell % f.columns, Rows: 1, Columns: 1}, 0, f.stack.Len}
}

// scan visits each known value of a selection, a tile at a time.
func (f *field) scan(ctx context.Context, s selection, visit func(step, cell int, v float64)) error {
	reader := f.stack.NewReader()
	defer reader.Close()
	for row := 0; row < f.rows; row += f.tile.Rows {
		for column := 0; column < f.columns; column += f.tile.Columns {
			b := s.cells.Meet(grid.Block{Row: row, Column: column, Rows: f.tile.Rows, Columns: f.tile.Columns})
			if err := ctx.Err(); err != nil {
				return err
			} else if b.Cells() == 0 {
				continue
			}
			err := reader.EachMap(b, s.first, s.end, func(step int, values []float32) {
				for r := range b.Rows {
					first := (b.Row+r)*f.columns + b.Column
					for c, v := range values[r*b.Columns:][:b.Columns] {
						if !math.IsNaN(float64(v)) && f.weights[first+c] > 0 {
							visit(step, first+c, float64(v))
						}
					}
				}
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// A tally sums values, and the weight of those that the meaning marks.
type tally struct{ sum, marked, weight float64 }

func (t *tally) add(v, weight float64, marked bool) {
	t.sum += v * weight
	if t.weight += weight; marked {
		t.marked += weight
	}
}

func (t tally) mean() float64 { return t.sum / t.weight }

func (t tally) percent() float64 { return 100 * t.marked / t.weight }

// meanInEvents leaves out the zeros, unless there is nothing else.
func (t tally) meanInEvents() float64 {
	if t.marked == 0 {
		return t.mean()
	}
	return t.sum / t.marked
}

func each(tallies []tally, of func(tally) float64) []float64 {
	values := make([]float64, len(tallies))
	for i, t := range tallies {
		values[i] = of(t)
	}
	return values
}

// A survey is what one pass over a selection finds.
type survey struct {
	byCell, byStep []tally
	all            tally
	least, most    float64
	known          int
}

func (f *field) survey(ctx context.Context, of selection) (*survey, error) {
	if of == f.whole() && f.surveyed != nil {
		return f.surveyed, nil
	}
	s := &survey{byCell: make([]tally, len(f.weights)), byStep: make([]tally, f.stack.Len), least: math.Inf(1), most: math.Inf(-1)}
	err := f.scan(ctx, of, func(step, cell int, v float64) {
		marked := f.marked(v)
		s.byCell[cell].add(v, 1, marked)
		s.byStep[step].add(v, f.weights[cell], marked)
		if v < s.least || v > s.most {
			s.least, s.most = min(s.least, v), max(s.most, v)
		}
		s.known++
	})
	for _, t := range s.byStep {
		s.all = tally{s.all.sum + t.sum, s.all.marked + t.marked, s.all.weight + t.weight}
	}
	if err == nil && of == f.whole() {
		f.surveyed = s
	}
	return s, err
}

// surveyKnown refuses a selection that has nothing to draw.
func (f *field) surveyKnown(ctx context.Context, of selection) (*survey, error) {
	s, err := f.survey(ctx, of)
	if err == nil && s.known == 0 {
		err = fault.Errorf("%s: %s is missing in all that was asked for. Choose another --variable, --date, --at or --bbox.", f.cube.Path, f.name)
	}
	return s, err
}

func (f *field) mappable() bool {
	return f.shape != nowhere && len(f.weights) > 1 && (!f.steps.distinct || f.stack.Len <= mostPanels)
}

// usualKind is the most telling sort of picture.
func (f *field) usualKind(v view) kind {
	switch {
	case f.stack.Len > 1 && v.date == "" && (v.at != "" || !f.mappable() || !f.steps.distinct && (f.relative() || !f.gridded && f.columns <= mostStations)):
		return kindSeries
	case v.at == "" && f.shape != nowhere && len(f.weights) > 1:
		return kindMap
	}
	return kindDistribution
}

func (f *field) figure(ctx context.Context, v view) (fig *figure, err error) {
	path, of := f.cube.Path, f.whole()
	if v.kind == "" {
		v.kind = f.usualKind(v)
	}
	switch {
	case v.at != "" && (v.date != "" || v.kind == kindMap):
		return nil, fault.Errorf("--at picks one place through time, so it does not go with --date or a map. Leave one out.")
	case v.date != "" && v.kind == kindSeries:
		return nil, fault.Errorf("--date picks one step, so it does not go with a series. Leave one out.")
	case v.at != "":
		cell, err := f.find(path, v.at)
		if err != nil {
			return nil, err
		}
		of = f.only(cell)
	case v.date != "":
		if of.first, err = f.steps.find(v.date); err != nil {
			return nil, err
		}
		of.end = of.first + 1
	}
	switch v.kind {
	case kindMap:
		fig, err = f.mapFigure(ctx, of)
	case kindSeries:
		fig, err = f.seriesFigure(ctx, of)
	case kindDistribution:
		fig, err = f.distributionFigure(ctx, of)
	default:
		err = fault.Errorf("%s: a %s is drawn from a CSV table, of `flash --composite` or of the passage calculator. Give --kind map, series or distribution.", path, v.kind)
	}
	if err != nil {
		return nil, err
	}
	fig.title = capital(f.about)
	fig.subtitle = capital(strings.Trim(fig.subtitle, ", "))
	if box := f.box.String(); box != "" {
		fig.notes = append(fig.notes, "Within "+box+" (W,S,E,N).")
	}
	if _, synthetic := f.cube.Global.Find(grid.SyntheticAttr); synthetic {
		fig.notes = slices.Insert(fig.notes, 0, "Synthetic data: it describes no real place.")
	}
	return fig, nil
}

// counted returns the number of cells in the box.
func (f *field) counted() (cells int) {
	for _, w := range f.weights {
		if w > 0 {
			cells++
		}
	}
	return cells
}

// place names a selection's cells.
func (f *field) place(of selection) string {
	switch {
	case len(f.weights) == 1 && !f.located && f.names == nil:
		return ""
	case of.cells.Cells() == 1:
		return "at " + f.describe(of.cells.Row*f.columns+of.cells.Column)
	case f.gridded:
		return "the cells with data"
	}
	return fmt.Sprintf("those of %d stations with data", f.counted())
}

// extent names what shares of many cells are shares of.
func (f *field) extent() string {
	switch {
	case f.gridded && f.located:
		return "area"
	case f.gridded:
		return "cells"
	}
	return "stations"
}
