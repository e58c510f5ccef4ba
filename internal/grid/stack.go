package grid

import (
	"drydown/internal/fault"
	"drydown/internal/grid/netcdf"
	"drydown/internal/machine"
	"drydown/internal/simd"
)

// Stack is a variable with many values to a cell, along its first dimension, such
// as the fits in a saved baseline.
type Stack struct {
	Len    int
	source *source
}

// OpenStack places a file's variable on the run's space. The two must be the same
// grid, once both are cut to the box.
func OpenStack(path, name string, target *Space, box BBox) (*Stack, error) {
	file, err := netcdf.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f := &form{Var: file.Var(name)}
	if f.Var == nil || len(f.Dims) == 0 || len(f.Dims) > 3 {
		return nil, fault.Errorf("%s: %s is absent, or has the wrong shape. Save the file again.", path, name)
	}
	f.axes = axes{time: 0, y: -1, x: -1, version: -1}
	if len(f.Dims) > 1 {
		f.axes.x = len(f.Dims) - 1
	}
	if len(f.Dims) > 2 {
		f.axes.y = 1
	}
	if err := checkSize(path, f.Var, &f.axes); err != nil {
		return nil, err
	}
	if f.space, err = readSpace(file, f.Var, &f.axes); err != nil {
		return nil, err
	}
	p, err := place(f.space, target, &Choices{BBox: box})
	if err != nil || p == nil {
		return nil, fault.Errorf("%s: it was saved on another grid, %s,\nand this run has %s. Save a baseline from inputs on this grid.", path, f.space, target)
	}
	how := &reading{start: make([]int, len(f.Dims))}
	if how.decoding, err = netcdf.NewDecoding(f.Var); err != nil {
		return nil, fault.Errorf("%s: %w. Save the file again.", path, err)
	}
	array, err := file.Locate(f.Var, true)
	f.layout = array.Layout
	return &Stack{f.Shape[0], &source{
		timeline: timeline{runs: []run{{piece: &piece{array: array, form: f}, n: f.Shape[0]}}},
		readings: map[*form]*reading{f: how}, placements: map[*Space]*placement{f.space: p},
	}}, err
}

const (
	stackSlab  = 1 << 18
	stackBatch = 64 // maps transposed at once
)

// Memory returns the most that a reader holds for blocks of so many cells.
func (s *Stack) Memory(cells int) int64 {
	return s.source.memory(cells, stackSlab) + 4*stackBatch*int64(cells)
}

// StackReader is for one goroutine, and must be closed.
type StackReader struct {
	slabs slabReader
	n     int
	maps  []float32
}

// NewReader returns a reader of the stack.
func (s *Stack) NewReader() *StackReader {
	return &StackReader{slabs: slabReader{source: s.source, file: &netcdf.Reader{}, maxValues: stackSlab, unchecked: true}, n: s.Len}
}

// Close releases the file.
func (r *StackReader) Close() { r.slabs.file.Close() }

// Read lays out a block's values cell after cell, in rows of so many cells.
func (r *StackReader) Read(values []float32, b Block, columns int) error {
	r.slabs.start(b, r.n)
	r.maps = machine.Resize(r.maps, stackBatch*b.Cells())
	for first := 0; first < r.n; first += stackBatch {
		n := min(stackBatch, r.n-first)
		for i := range n {
			m, err := r.slabs.sample(first + i)
			if err != nil {
				return err
			}
			copy(r.maps[i*b.Cells():], m)
		}
		for row := range b.Rows {
			simd.Transpose(values[row*columns*r.n+first:], r.n, r.maps[row*b.Columns:], b.Cells(), n, b.Columns)
		}
	}
	return nil
}
