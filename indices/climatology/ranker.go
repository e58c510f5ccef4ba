package climatology

import (
	"math"
	"slices"
)

// Ranker turns series into percentiles. It reuses its scratch space, so it is for
// one goroutine.
type Ranker struct {
	sampling Sampling
	position Position

	tallies []int32 // for each value, the sample's values below it plus those not above it
	wrapped []float32
	sizes   []int32
	scales  []float64
	sorter  sorter
}

// NewRanker returns a Ranker, or the sampling's fault.
func NewRanker(s Sampling, p Position) (*Ranker, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	return &Ranker{sampling: s, position: p, sizes: make([]int32, s.Slots), scales: make([]float64, s.Slots)}, nil
}

// Percentiles sets each percentile from the Rank of the series' value in its
// baseline sample. The same formula serves values inside and outside the baseline.
// A percentile is NaN where the value is, or where too few years have one. It
// returns the number of values lost for that last reason.
func (r *Ranker) Percentiles(percentiles, series, baseline []float32) (unranked int) {
	s := r.sampling
	r.tallies = slices.Grow(r.tallies[:0], len(series))[:len(series)]
	switch {
	case len(baseline) == 0:
		r.setScales(func(int) (int, int) { return 0, 0 })
	case s.Pooled:
		n, years := r.sorter.tally(r.tallies, series, baseline), 0
		for year := range slices.Chunk(baseline, s.Slots) {
			years += min(1, known(year))
		}
		r.setScales(func(int) (int, int) { return n, years })
	case s.Window == 0:
		tally(r.tallies, series, baseline, s.Slots, 1)
		r.countYears(baseline)
		r.setScales(func(slot int) (int, int) { return int(r.sizes[slot]), int(r.sizes[slot]) })
	default:
		r.tallyWindow(series, baseline)
	}

	half := 0.5 - float64(r.position)
	for start := 0; start < len(series); start += s.Slots {
		values, tallies, out := series[start:][:len(r.scales)], r.tallies[start:][:len(r.scales)], percentiles[start:][:len(r.scales)]
		for slot, scale := range r.scales {
			p := float32((0.5*float64(tallies[slot]) + half) * scale)
			if v := values[slot]; v != v {
				p = v
			} else if p != p {
				unranked++
			}
			out[slot] = p
		}
	}
	return unranked
}

func (r *Ranker) setScales(sample func(slot int) (n, years int)) {
	for slot := range r.scales {
		r.scales[slot] = math.NaN()
		if n, years := sample(slot); years >= max(1, r.sampling.MinYears) {
			r.scales[slot] = r.position.scale(n)
		}
	}
}

func (r *Ranker) countYears(baseline []float32) {
	clear(r.sizes)
	for year := range slices.Chunk(baseline, len(r.sizes)) {
		sizes := r.sizes[:len(year)]
		for slot, v := range year {
			if v == v {
				sizes[slot]++
			}
		}
	}
}

// tallyWindow joins the baseline's ends, so that every slot's window is a run.
func (r *Ranker) tallyWindow(series, baseline []float32) {
	slots, w := r.sampling.Slots, r.sampling.Window
	r.wrapped = append(append(append(r.wrapped[:0], baseline[len(baseline)-w:]...), baseline...), baseline[:w]...)
	tally(r.tallies, series, r.wrapped, slots, 2*w+1)
	r.setScales(func(slot int) (n, years int) {
		for year := range slices.Chunk(baseline, slots) {
			k := known(year[max(0, slot-w):min(slots, slot+w+1)]) +
				known(year[:max(0, slot+w+1-slots)]) + known(year[min(slots, slots+slot-w):])
			n, years = n+k, years+min(1, k)
		}
		return n, years
	})
}

func known(values []float32) (n int) {
	for _, v := range values {
		if v == v {
			n++
		}
	}
	return n
}

// tally compares each value with a run of width values in each year of the sample,
// starting at the value's own slot.
func tally(tallies []int32, series, sample []float32, slots, width int) {
	if !tallyVector(tallies, series, sample, slots, width) {
		tallyPlain(tallies, series, sample, slots, width)
	}
}

func tallyPlain(tallies []int32, series, sample []float32, slots, width int) {
	for i, x := range series {
		var below, notAbove int32
		for start := i % slots; start+width <= len(sample); start += slots {
			for _, v := range sample[start : start+width] {
				if v < x {
					below++
				}
				if v <= x {
					notAbove++
				}
			}
		}
		tallies[i] = below + notAbove
	}
}
