package product

import (
	"drydown/indices/pet"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
	"drydown/internal/simd"
)

const invertedRange = "values of tmin lie above tmax, and were used as given"

// A petBinding is a PET source on its way into a job.
type petBinding struct {
	*petSource
	setting  *setting
	job      *pipeline.Job
	axis     calendar.Axis // that was asked for
	step     calendar.Step // at which PET is derived
	latitude grid.Lookup
}

func (b *petBinding) fields(roles ...*grid.Role) (fields []*grid.Field) {
	for _, r := range roles {
		fields = append(fields, b.setting.field(r))
	}
	return fields
}

func (b *petBinding) orbit() *pet.Orbit { return pet.NewOrbit(calendar.Day.Slots(b.axis.Calendar)) }

// A daySpan is where a step lies in its year.
type daySpan struct{ first, days int } // first counts from 1

func (b *petBinding) span(index int) daySpan {
	c := b.axis.Calendar
	start := b.step.Start(c, index)
	return daySpan{start - calendar.Year.Start(c, calendar.Year.Index(c, start)) + 1, b.step.Length(c, index)}
}

// fine returns the axis at the step at which PET is derived.
func (b *petBinding) fine() calendar.Axis {
	return calendar.Cover(b.axis.Calendar, b.step, b.axis.Start(0), b.axis.Start(b.axis.Len)-1)
}

// summed turns a series on the fine axis into totals on the one that was asked for, by
// the rule that the engine applies to a feed.
func (b *petBinding) summed(parts series) series {
	if b.step == b.axis.Step {
		return parts
	}
	type step struct{ first, end, skipped, parts int32 } // skipped is 29 February, or -1
	fine, steps := b.fine(), make([]step, b.axis.Len)
	for i := range steps {
		s := &steps[i]
		s.skipped = -1
		for part := range b.axis.Step.Parts(fine.Calendar, b.axis.First+i, b.step) {
			at := int32(part - fine.First)
			if s.parts == 0 {
				s.first = at
			} else if at > s.end {
				s.skipped = s.end
			}
			s.end, s.parts = at+1, s.parts+1
		}
	}
	b.job.KernelMemory += 4 * int64(len(steps))
	return func() func(*pipeline.Cell) []float32 {
		get, totals := parts(), make([]float32, len(steps))
		return func(c *pipeline.Cell) []float32 {
			values := get(c)
			for i, s := range steps {
				var sum float64
				for _, v := range values[s.first:s.end] {
					sum += float64(v)
				}
				if totals[i] = float32(sum); sum != sum || s.skipped >= 0 {
					totals[i] = totalWithGaps(values[s.first:s.end], int(s.skipped-s.first), int(s.parts), b.job.Coverage)
				}
			}
			return totals
		}
	}
}

func totalWithGaps(values []float32, skipped, parts int, coverage grid.Coverage) float32 {
	sum, present := 0.0, 0
	for i, v := range values {
		if v == v && i != skipped {
			sum, present = sum+float64(v), present+1
		}
	}
	if !coverage.Suffices(true, present, parts) {
		return simd.NaN
	}
	return float32(sum * float64(parts) / float64(present))
}

func countInverted(tmax, tmin []float32, tally pipeline.Tally) {
	var n int64
	for i, low := range tmin[:len(tmax)] {
		if low > tmax[i] {
			n++
		}
	}
	tally[invertedRange] += n
}

// A dailyRate gives mm a day at the cell with some place in a block's maps.
type dailyRate func(inputs [][]float32, at int, site *site) float64

// A site is a cell at one step.
type site struct {
	row, column, index int
	latitude           float64
	sun                pet.Sun
}

// derived adds a feed that applies a rate map by map, as the inputs are read. If these
// include the extremes, they come first.
func (b *petBinding) derived(inputs []*grid.Field, newRate func() dailyRate) series {
	orbit := b.orbit()
	return addFeed(b.job, pipeline.Feed{Inputs: inputs, Axis: b.axis, Total: true, NewDerivation: func() pipeline.Derivation {
		rate, here := newRate(), new(site)
		return func(out []float32, maps [][]float32, block grid.Block, index int, tally pipeline.Tally) {
			if inputs[0].Role == grid.Tmax {
				countInverted(maps[0][:len(out)], maps[1], tally)
			}
			span := b.span(index)
			*here = site{index: index, latitude: float64(simd.NaN)}
			for row := range block.Rows {
				for column := range block.Columns {
					at := row*block.Columns + column
					if out[at] = maps[0][at]; out[at] != out[at] {
						continue
					}
					here.row, here.column = block.Row+row, block.Column+column
					if latitude := b.latitude(here.row, here.column); latitude != here.latitude {
						here.latitude, here.sun = latitude, orbit.Sun(latitude, span.first, span.days)
					}
					out[at] = float32(rate(maps, at, here) * float64(span.days))
				}
			}
		}
	}})
}

// spans lists the distinct places in a year that an axis's steps have, and which of
// them is each step's.
func (b *petBinding) spans(axis calendar.Axis) (spans []daySpan, kinds []int32) {
	seen := map[daySpan]int32{}
	for i := range axis.Len {
		span := b.span(axis.First + i)
		if _, known := seen[span]; !known {
			seen[span], spans = int32(len(spans)), append(spans, span)
		}
		kinds = append(kinds, seen[span])
	}
	return spans, kinds
}
