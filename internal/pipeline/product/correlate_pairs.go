package product

import (
	"fmt"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/table"
	"drydown/internal/pipeline"
	"drydown/internal/relate"
	"drydown/internal/simd"
)

// correlatePairs lines an index up with another record. Its samples are evenly spaced,
// at the coarser of their steps.
type correlatePairs struct {
	step    calendar.Step // the index's, which lags count; a season's is the year
	places  map[int]int   // of the index's values, by their step's number in its calendar
	samples []correlateSample
	how     string
}

// A correlateSample is some steps of the other record, and the index's step at lag 0.
type correlateSample struct {
	compareRange
	needs  int // values among them
	number int
}

// correlateStep returns a variable's step, which is the year for a fixed season.
func correlateStep(v *relateVariable) (calendar.Step, error) {
	t := v.steps
	if t.regular {
		return t.step, nil
	}
	yearly := t.timed() && t.names == nil
	for i := range t.spans {
		yearly = yearly && t.years(i).Len() == 1 && (i == 0 || t.years(i).Last > t.years(i-1).Last)
	}
	if !yearly {
		return 0, fault.Errorf("%s: %s is %s, and no series of days, pentads, months, seasons or years. For maps, give --spatial.", v.Path, v.Name, t)
	}
	return calendar.Year, nil
}

func newCorrelatePairs(index, other *relateVariable, period calendar.Years) (*correlatePairs, error) {
	step, err := correlateStep(index)
	if err != nil {
		return nil, err
	}
	otherStep, err := correlateStep(other)
	if err != nil {
		return nil, err
	}
	a, b := index.steps, other.steps
	// An index of whole years is taken to come from a table like it, and to be dated alike.
	if other.Attrs.Text(table.SplitYearAttr) != "" && (!a.regular || step != calendar.Year) {
		b = correlateYearLater(b)
	}
	if min(step, otherStep) == calendar.Quarter && max(step, otherStep) == calendar.Season {
		return nil, fault.Errorf("%s: %s is %s, which does not line up with %s, %s. Give one of them by month.", other.Path, other.Name, b, index.Name, a)
	}
	p := &correlatePairs{step: step, places: map[int]int{}}
	for i, span := range a.spans {
		p.places[step.Index(a.calendar, span.End-1)] = i
	}
	first := 0
	for j, span := range b.spans {
		var number, position int
		needs, ok := 1, true
		if otherStep > step || otherStep == calendar.Year { // by where they end
			next, _ := b.dayIn(a.calendar, span.End)
			number, position = step.Index(a.calendar, next-1), otherStep.Index(b.calendar, span.End-1)
		} else {
			var days int
			number, days, ok = p.holding(a, b, j)
			if position = number; otherStep < step {
				needs = correlateNeeds(days, span.End-span.Start, otherStep)
			}
		}
		if !ok || !b.inside(j, period) {
			continue
		}
		if p.samples == nil {
			first = position
			p.how = fmt.Sprintf("%s to %s goes with the index's %s that ends in %s, at lag 0", b.calendar.Date(span.Start), b.calendar.Date(span.End-1), step, p.ending(a, number))
		}
		for len(p.samples) <= position-first {
			p.samples = append(p.samples, correlateSample{compareRange{j, j}, needs, number})
		}
		p.samples[position-first].end = j + 1
	}
	if otherStep < step {
		p.how = fmt.Sprintf("its %ss are averaged over each step of the index", otherStep)
	}
	return p, nil
}

// correlateYearLater dates years such as 1970-71 by their second, as a season is dated.
func correlateYearLater(t *relateSteps) *relateSteps {
	later := t.only(func(int) bool { return false })
	for i := range t.spans {
		year := t.years(i).Last + 1
		start := calendar.Year.Start(t.calendar, year)
		later.add(pipeline.Interval{Stamp: start, Start: start, End: calendar.Year.Start(t.calendar, year+1)})
	}
	return later
}

// ending spells the month in which one of the index's steps ends.
func (p *correlatePairs) ending(a *relateSteps, number int) string {
	date := a.calendar.Date(p.step.Start(a.calendar, number+1) - 1)
	if !a.regular {
		date.Month = a.calendar.Date(a.spans[0].End - 1).Month
	}
	return fmt.Sprintf("%04d-%02d", date.Year, date.Month)
}

// holding finds the index's step, and its length, in which a step of the other record has its middle.
func (p *correlatePairs) holding(a, b *relateSteps, j int) (number, days int, ok bool) {
	day, exact := b.middleIn(a.calendar, j)
	if a.regular {
		number = p.step.Index(a.calendar, day)
		return number, p.step.Length(a.calendar, number), exact || p.step != calendar.Day
	}
	// The first season's dates stand for all, since a lag may reach years that the index lacks.
	first, next := a.calendar.Date(a.spans[0].Start), a.calendar.Date(a.spans[0].End)
	in := func(date calendar.Date, years int) int {
		date.Year += years
		return a.calendar.Day(date)
	}
	years := a.calendar.Date(day).Year - first.Year
	if day < in(first, years) {
		years--
	}
	return a.years(0).Last + years, in(next, years) - in(first, years), day < in(next, years)
}

// correlateNeeds returns how many finer steps a mean over so many days takes.
func correlateNeeds(days, each int, step calendar.Step) int {
	if step == calendar.Month {
		each = 30
	}
	parts := (2*days + each) / (2 * each)
	return max(1, int(grid.DefaultCoverage.Mean*float64(parts)+0.999))
}

// at returns where the index has each sample's value at a lag, or -1, and how many it has.
func (p *correlatePairs) at(lag int) (places []int32, found int) {
	places = make([]int32, len(p.samples))
	for i, sample := range p.samples {
		places[i] = -1
		if place, ok := p.places[sample.number-lag]; ok && sample.end > sample.first {
			places[i], found = int32(place), found+1
		}
	}
	return places, found
}

// gather makes the samples of one cell of the other record.
func (p *correlatePairs) gather(samples, other []float32) {
	for i, sample := range p.samples {
		mean, n := relate.Mean(other[sample.first:sample.end])
		if samples[i] = mean; n < sample.needs {
			samples[i] = simd.NaN
		}
	}
}
