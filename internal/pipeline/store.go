package pipeline

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"unsafe"

	"drydown/internal/grid"
	"drydown/internal/machine"
	"drydown/internal/simd"
)

// A part is some steps of one feed, for cells that lie in one tile, map after map.
type part struct {
	row, column, rows, columns int32 // within the tile
	step, steps                int32
	values                     *float32 // nil if it was spilled
	offset                     int64    // in the scratch file
}

// partMemory allows for the slack in a growing slice.
const partMemory = 3 * int64(unsafe.Sizeof(part{})) / 2

func (p *part) len() int { return int(p.rows) * int(p.columns) * int(p.steps) }

// A store holds the feeds between reduce and compute: in memory as far as it may,
// and the rest in one scratch file. Parts without any value are not kept.
type store struct {
	tiling tiling
	feeds  int

	mutex sync.Mutex
	parts [][]part  // by tile, then feed
	free  []float32 // the rest of the latest arena
	room  int       // values that may still be kept in memory

	scratch *os.File // already unlinked, so that nothing can leave it behind
	folder  string
	spilled atomic.Int64
}

func newStore(p *Plan, folder string) (*store, error) {
	s := &store{tiling: p.tiling, feeds: len(p.job.Feeds), folder: folder}
	s.parts = make([][]part, s.tiling.count()*s.feeds)
	s.room = int(p.storeMemory / 4)
	if p.Scratch == 0 {
		return s, nil
	}
	var err error
	if s.scratch, err = os.CreateTemp(folder, ".drydown-*.scratch"); err == nil {
		err = os.Remove(s.scratch.Name())
	}
	return s, s.explain(err)
}

func (s *store) explain(err error) error {
	if err == nil {
		return nil
	}
	var pathError *os.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return fmt.Errorf("%s: cannot use scratch space there: %w. Point --work-dir at a disk with room, or raise --memory.", s.folder, err)
}

func (s *store) close() {
	if s.scratch != nil {
		_ = s.scratch.Close()
	}
}

func asBytes(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}

// put keeps a batch: a block's maps of one feed, from some step on. The staging
// buffer is the caller's to keep for the next call.
func (s *store) put(feed int, b grid.Block, step int, maps []float32, staging *[]float32) error {
	steps := len(maps) / b.Cells()
	eachRow := func(shared grid.Block, visit func([]float32) bool) bool {
		first := (shared.Row-b.Row)*b.Columns + shared.Column - b.Column
		for i := range steps {
			for row := range shared.Rows {
				if !visit(maps[i*b.Cells()+first+row*b.Columns:][:shared.Columns]) {
					return false
				}
			}
		}
		return true
	}
	type kept struct {
		tile   int
		shared grid.Block
	}
	var (
		live []kept
		size int
	)
	for tile, shared := range s.tiling.under(b) {
		if !eachRow(shared, simd.AllMissing) {
			live, size = append(live, kept{tile, shared}), size+steps*shared.Cells()
		}
	}

	if size == 0 {
		return nil
	}
	values := s.reserve(size)
	inMemory := values != nil
	if !inMemory {
		*staging = machine.Resize(*staging, cap(maps))
		values = (*staging)[:0]
	}
	for _, k := range live {
		eachRow(k.shared, func(row []float32) bool {
			values = append(values, row...)
			return true
		})
	}
	var offset int64
	if !inMemory {
		offset = s.spilled.Add(4*int64(size)) - 4*int64(size)
		if _, err := s.scratch.WriteAt(asBytes(values), offset); err != nil {
			return s.explain(err)
		}
	}

	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, k := range live {
		tile := s.tiling.tile(k.tile)
		p := part{
			int32(k.shared.Row - tile.Row), int32(k.shared.Column - tile.Column), int32(k.shared.Rows), int32(k.shared.Columns),
			int32(step), int32(steps), nil, offset,
		}
		if inMemory {
			p.values = &values[0]
		}
		values, offset = values[p.len():], offset+4*int64(p.len())
		s.parts[k.tile*s.feeds+feed] = append(s.parts[k.tile*s.feeds+feed], p)
	}
	return nil
}

// reserve returns an empty slice with room for n values, or nil if they must be spilled.
func (s *store) reserve(n int) []float32 {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if n > len(s.free) {
		const arena = 16 << 20
		size := max(n, min(max(arena, 16*n), s.room))
		if size > s.room && s.scratch != nil {
			return nil
		}
		s.free, s.room = machine.Large[float32](size), s.room-size
	}
	values := s.free[:0:n]
	s.free = s.free[n:]
	return values
}

// isEmpty reports whether no feed has a value in a tile.
func (s *store) isEmpty(tile int) bool {
	for _, parts := range s.parts[tile*s.feeds:][:s.feeds] {
		if len(parts) > 0 {
			return false
		}
	}
	return true
}

// get lays out a tile's series of one feed, cell after cell.
func (s *store) get(feed, tile int, series []float32, staging *[]float32) error {
	parts, length, covered := s.parts[tile*s.feeds+feed], len(series)/s.tiling.cells(), 0
	for i := range parts {
		covered += parts[i].len()
	}
	if covered < length*s.tiling.tile(tile).Cells() {
		simd.Fill(series, simd.NaN)
	}
	for _, p := range parts {
		var values []float32
		if p.values != nil {
			values = unsafe.Slice(p.values, p.len())
		} else {
			*staging = machine.Resize(*staging, p.len())
			values = *staging
			if _, err := s.scratch.ReadAt(asBytes(values), p.offset); err != nil {
				return s.explain(err)
			}
		}
		rows, columns, cells := int(p.rows), int(p.columns), int(p.rows*p.columns)
		if columns == s.tiling.columns {
			rows, columns = 1, cells
		}
		for row := range rows {
			first := (int(p.row)+row)*s.tiling.columns + int(p.column)
			simd.Transpose(series[first*length+int(p.step):], length, values[row*columns:], cells, int(p.steps), columns)
		}
	}
	return nil
}
