package pipeline

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/machine"
	"drydown/internal/staged"
)

// Result is what a run has to report.
type Result struct {
	Tally   Tally
	Spilled machine.Bytes
	// Empty is whether every value of the first file is missing.
	Empty bool
}

// Run does the job. It writes to the given files, one for each of the job's that has
// a path, and leaves committing them to the caller. Once the inputs are read, and
// before any computing, it calls check.
func (p *Plan) Run(ctx context.Context, files []*staged.File, w grid.Watcher, check func() error) (*Result, error) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(int64(p.options.Memory) - p.outsideHeap))
	// With every P in a long C call, the scheduler would keep waking to take them back.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(p.Workers + 1))
	var (
		sinks []*sink
		cubes []cube
	)
	for _, f := range p.job.Files {
		if f.Path == "" {
			for i := range f.Outputs {
				cubes = append(cubes, cube{Output: &f.Outputs[i]})
			}
			continue
		}
		s, own, err := newSink(p, f, files[len(sinks)])
		if err != nil {
			return nil, err
		}
		defer s.close() //nolint:errcheck // only after an earlier error
		sinks, cubes = append(sinks, s), append(cubes, own...)
	}
	folder, cleanUp, err := p.scratchFolder(files[0].Path)
	if err != nil {
		return nil, err
	}
	defer cleanUp()
	store, err := newStore(p, folder)
	defer store.close()
	if err != nil {
		return nil, fault.Errorf("%w", err)
	}

	result := &Result{Tally: Tally{}}
	if err := p.reduce(ctx, store, w, result.Tally); err != nil {
		return nil, err
	}
	if err := check(); err != nil {
		return nil, err
	}
	if p.Memory > p.options.Memory/2 {
		debug.FreeOSMemory() // the readers' buffers make way for the tiles
	}
	w.Begin("computing", int64(p.tiling.count()))
	err = inParallel(ctx, p.computers, p.tiling.count(), result.Tally, func(tally Tally) (task, func()) {
		c := newComputer(p, store, cubes, tally)
		return func(ctx context.Context, n int) error {
			defer w.Advance(1)
			return c.compute(ctx, n)
		}, c.close
	})
	for _, s := range sinks {
		if err == nil {
			err = s.close()
		}
	}
	result.Spilled, result.Empty = machine.Bytes(store.spilled.Load()), len(sinks) > 0 && sinks[0].values.Load() == 0
	return result, err
}

// scratchFolder returns where to spill, and a way to remove it if this run made it.
func (p *Plan) scratchFolder(output string) (folder string, cleanUp func(), err error) {
	folder, cleanUp = p.options.WorkDir, func() {}
	if folder == "" {
		return filepath.Dir(output), cleanUp, nil
	}
	if _, err := os.Stat(folder); err != nil {
		cleanUp = func() { _ = os.Remove(folder) }
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", nil, fault.Errorf("--work-dir: %w. Name a folder that you can write to.", err)
	}
	return folder, cleanUp, nil
}

func (p *Plan) reduce(ctx context.Context, s *store, w grid.Watcher, total Tally) error {
	var work int64
	for _, pass := range p.passes {
		work += int64(len(pass.starts)-1) * int64(p.job.Space.Cells())
	}
	w.Begin("reading", work)
	for _, pass := range p.passes {
		err := inParallel(ctx, p.readers, len(pass.blocks)*len(pass.spans), total, func(tally Tally) (task, func()) {
			r := newReducer(pass, s, w, tally)
			return r.reduce, r.reader.Close
		})
		if err != nil {
			return err
		}
	}
	return nil
}

type task func(ctx context.Context, n int) error

// inParallel has workers take tasks in order. Each gets a tally of its own, which
// is added to the total. A panic becomes an error, so that the run can clean up.
func inParallel(ctx context.Context, workers, tasks int, total Tally, newWorker func(Tally) (work task, done func())) error {
	var (
		next  atomic.Int64
		mutex sync.Mutex
	)
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, tasks) {
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("a bug in drydown stopped the run. Please report it: %v\n%s", cause, debug.Stack())
				}
			}()
			tally := Tally{}
			work, done := newWorker(tally)
			defer done()
			for n := int(next.Add(1) - 1); n < tasks && err == nil; n = int(next.Add(1) - 1) {
				err = work(ctx, n)
			}
			mutex.Lock()
			defer mutex.Unlock()
			for cause, count := range tally {
				total[cause] += count
			}
			return err
		})
	}
	return group.Wait()
}
