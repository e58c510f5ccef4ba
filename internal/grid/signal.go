package grid

import (
	"math"

	"drydown/internal/grid/netcdf"
	"drydown/internal/machine"
	"drydown/internal/simd"
)

// A signalReader combines a role's terms, and folds samples finer than a day into days.
type signalReader struct {
	*signal
	terms    []*slabReader
	files    map[string]*netcdf.Reader
	coverage Coverage
	extremes bool // whether the day's highest and lowest are wanted

	combined []float32
	fold     Fold
	// The day that was last folded, which Tmean, Tmax and Tmin may all ask for.
	day                     int
	present                 bool
	mean, shares, high, low []float32
}

func newSignalReader(s *signal, coverage Coverage, maxValues int) *signalReader {
	r := &signalReader{signal: s, coverage: coverage, files: map[string]*netcdf.Reader{}}
	for _, source := range s.sources {
		if r.files[source.variable] == nil {
			r.files[source.variable] = &netcdf.Reader{}
		}
		r.terms = append(r.terms, &slabReader{source: source, file: r.files[source.variable], maxValues: maxValues})
	}
	return r
}

// start begins a block, which will be read up to the given step of the signal's own.
func (r *signalReader) start(b Block, end int) {
	for _, t := range r.terms {
		t.start(b, end*r.cadence.perStep)
	}
	if r.day = math.MinInt; !r.cadence.subDaily() {
		return
	}
	r.fold.Reset(b.Cells())
	r.mean, r.shares = machine.Resize(r.mean, b.Cells()), machine.Resize(r.shares, b.Cells())
	if r.extremes {
		r.high, r.low = machine.Resize(r.high, b.Cells()), machine.Resize(r.low, b.Cells())
	}
}

func (r *signalReader) close() {
	for _, file := range r.files {
		file.Close()
	}
}

// sample returns one sample's map, or nil if any term lacks it.
func (r *signalReader) sample(index int) ([]float32, error) {
	for i, t := range r.terms {
		values, err := t.sample(index)
		if values == nil || len(r.terms) == 1 && t.weight == 1 {
			return values, err
		}
		r.combined = machine.Resize(r.combined, len(values))
		sum, weight := r.combined[:len(values)], float32(t.weight)
		switch {
		case i == 0 && weight == 1:
			copy(sum, values)
		case r.hypot:
			for cell, v := range values {
				u, v := float64(sum[cell]), float64(v)
				sum[cell] = float32(math.Sqrt(u*u + v*v))
			}
		default:
			if i == 0 {
				clear(sum)
			}
			simd.AddScaled(sum, values, weight)
		}
	}
	return r.combined, nil
}

// step returns a role's map at one of the signal's own steps.
func (r *signalReader) step(role *Role, index int) (m Map, err error) {
	if !r.cadence.subDaily() {
		m.Values, err = r.sample(index)
		return m, err
	}
	if index != r.day {
		if r.sources[0].running {
			err = r.readRunningDay(index, role.IsTotal())
		} else {
			err = r.foldDay(index, role.IsTotal())
		}
		r.day = index
	}
	switch {
	case err != nil || !r.present:
		return Map{}, err
	case role == Tmax:
		return Map{Values: r.high}, nil
	case role == Tmin:
		return Map{Values: r.low}, nil
	}
	return Map{r.mean, r.shares}, nil
}

func (r *signalReader) foldDay(day int, total bool) error {
	n := r.cadence.perStep
	r.present = false
	simd.Fill(r.high, simd.NaN)
	simd.Fill(r.low, simd.NaN)
	for i := range n {
		values, err := r.sample(day*n + i)
		if err != nil {
			return err
		}
		r.present = r.present || values != nil
		if r.fold.Add(Map{Values: values}); r.extremes {
			simd.Extremes(r.low, r.high, values)
		}
	}
	if !r.present {
		return nil
	}
	least := r.coverage.least(false, n)
	for cell, count := range r.fold.counts {
		if r.shares[cell] = count / float32(n); r.extremes && count < least {
			r.high[cell], r.low[cell] = simd.NaN, simd.NaN
		}
	}
	r.fold.Finish(r.mean, n, total, Coverage{})
	return nil
}

// readRunningDay takes the day's latest running total, which covers all before it.
func (r *signalReader) readRunningDay(day int, total bool) error {
	n := r.cadence.perStep
	for covered := n; covered > 0; covered-- {
		values, err := r.sample(day*n + covered - 1)
		if r.present = values != nil; err != nil {
			return err
		} else if !r.present {
			continue
		}
		factor := 1 / float64(covered)
		if total {
			factor = float64(n) / float64(covered)
		}
		for cell, v := range values {
			r.mean[cell] = float32(float64(v) * factor)
		}
		simd.Fill(r.shares, float32(covered)/float32(n))
		break
	}
	return nil
}
