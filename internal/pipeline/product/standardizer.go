package product

import (
	"slices"

	"drydown/indices/standardized"
	"drydown/internal/pipeline"
	"drydown/internal/simd"
)

// A standardizer is the kernel of the standardized indices, less each worker's scratch.
type standardizer struct {
	*calibration
	frame           *frame
	steps           [][]int32 // by slot
	firstYear       int       // of the baseline, counted from the frame's
	tasks           []periodTask
	summed, divisor series // the divisor is nil unless the index is a ratio

	newLaw    func() law
	width     int // a law's parameters for one slot
	minValues int // for a mean ratio

	clip             float32
	clips, dryIsHigh bool
	atLimit          string
}

// A periodTask is a period with the numbers of its outputs; a class of -1 is none.
type periodTask struct {
	period
	index, class, alpha, normalized int
	fits, means                     parameter
}

const noDemand = "values have no PET in their period, so that the ratio is missing"

type standardizingWorker struct {
	*standardizer
	law            law
	accumulator    standardized.Accumulator
	sums, divisors []float32
	values         []float32 // of one slot
	failures       []error   // of the current cell
}

func (k *standardizer) newKernel() pipeline.Kernel {
	w := &standardizingWorker{standardizer: k, law: k.newLaw(), sums: make([]float32, k.frame.Len), divisors: make([]float32, k.frame.Len)}
	summed, divisor := k.summed(), func(*pipeline.Cell) []float32 { return nil }
	if k.divisor != nil {
		divisor = k.divisor()
	}
	return func(c *pipeline.Cell) {
		series, divisors := summed(c), divisor(c)
		w.failures = w.failures[:0]
		for i := range k.tasks {
			w.run(c, &k.tasks[i], series, divisors)
		}
		for _, err := range w.failures {
			c.Tally[lawFailures[err]]++
		}
	}
}

func (w *standardizingWorker) run(c *pipeline.Cell, t *periodTask, series, divisors []float32) {
	if t.sum(&w.accumulator, w.sums, series); divisors != nil {
		t.sum(&w.accumulator, w.divisors, divisors)
		w.divide(c)
	}
	if len(t.slots) < len(w.steps) {
		simd.Fill(c.Outputs[t.index], simd.NaN)
		if divisors != nil {
			simd.Fill(c.Outputs[t.alpha], simd.NaN)
			simd.Fill(c.Outputs[t.normalized], simd.NaN)
		}
	}
	fits := t.fits.of(c)
	for i, slot := range t.slots {
		steps, parameters := w.steps[slot], fits[i*w.width:][:w.width]
		values := slices.Grow(w.values[:0], len(steps))[:len(steps)]
		for year, step := range steps {
			values[year] = w.sums[step]
		}
		w.values = values
		var sample []float32
		var err error
		if w.fitted() {
			sample = values[w.firstYear:][:w.years.Len()]
			err = w.law.fit(parameters, sample)
		}
		if divisors != nil {
			w.ratioForms(c, t, steps, sample, &t.means.of(c)[i])
		}
		if failure := w.law.transform(values, parameters); err == nil {
			err = failure
		}
		if err != nil && !slices.Contains(w.failures, err) {
			w.failures = append(w.failures, err)
		}
		t.scatter(c.Outputs[t.index], values, steps)
	}
	if w.clips {
		w.finish(c, t)
	}
}

func (w *standardizingWorker) divide(c *pipeline.Cell) {
	for step, demand := range w.divisors {
		ratio := w.sums[step] / demand
		if demand <= 0 || ratio-ratio != 0 {
			if w.sums[step] == w.sums[step] && demand == demand && w.frame.writes(step) {
				c.Tally[noDemand]++
			}
			ratio = simd.NaN
		}
		w.sums[step] = ratio
	}
}

func (t *periodTask) scatter(out, values []float32, steps []int32) {
	if t.yearly {
		copy(out, values)
		return
	}
	for year, step := range steps {
		out[step] = values[year]
	}
}

// ratioForms writes one slot's ratios as they are, and over their baseline mean.
func (w *standardizingWorker) ratioForms(c *pipeline.Cell, t *periodTask, steps []int32, sample []float32, mean *float32) {
	if w.fitted() {
		sum, n := 0.0, 0
		for _, v := range sample {
			if v == v {
				sum, n = sum+float64(v), n+1
			}
		}
		if *mean = float32(sum / float64(n)); n < w.minValues || !(*mean > 0) {
			*mean = simd.NaN
		}
	}
	t.scatter(c.Outputs[t.alpha], w.values, steps)
	normalized := w.divisors[:len(steps)] // which have been used
	for year, v := range w.values {
		normalized[year] = float32(float64(v)/float64(*mean) - 1)
	}
	t.scatter(c.Outputs[t.normalized], normalized, steps)
}

// finish clips the index and classes it. Classes go by the index before it was clipped.
func (w *standardizingWorker) finish(c *pipeline.Cell, t *periodTask) {
	index := c.Outputs[t.index]
	if t.class >= 0 {
		for step, z := range index {
			if w.dryIsHigh {
				z = -z
			}
			c.Outputs[t.class][step] = standardized.Class(z)
		}
	}
	for step, z := range index {
		if z >= w.clip || z <= -w.clip {
			if index[step] = min(max(z, -w.clip), w.clip); t.frame.writes(step) {
				c.Tally[w.atLimit]++
			}
		}
	}
}
