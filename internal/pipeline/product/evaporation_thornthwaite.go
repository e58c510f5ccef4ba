package product

import (
	"fmt"
	"math"
	"slices"
	"time"

	"drydown/indices/pet"
	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
	"drydown/internal/simd"
)

const (
	noHeatIndex  = "cells have no PET: their baseline lacks the temperature of some calendar month"
	lowHeatIndex = "cells have a heat index under 1, at which Thornthwaite's PET of a mild spell is far too high"
)

// chooseThornthwaite takes the daily form for days and pentads, and else the classic one.
func (p *petSource) chooseThornthwaite(s *setting) error {
	isFine := func(r *grid.Role) bool {
		f, err := s.dataset.Field(r)
		return err != nil || f.Step < calendar.Month // a fault is for need to report
	}
	extremes := hasExtremes(s) && isFine(grid.Tmax) && isFine(grid.Tmin)
	if extremes && !p.options.dailyMean {
		p.name, p.heeded = fmt.Sprintf("%s k=%g", thornthwaite, p.options.k), []string{kFlag, dailyMeanFlag}
		p.details = append(p.details, fmt.Sprintf("effective temperature with k = %g", p.options.k))
		return p.need(s, grid.Tmax, grid.Tmin)
	}
	if err := p.chooseMean(s); err != nil {
		return err
	}
	if !slices.ContainsFunc(p.roles, func(r *grid.Role) bool { return !isFine(r) }) {
		p.name, p.heeded = thornthwaite+" on the daily mean", []string{dailyMeanFlag}
		if extremes { // for the heat index
			return p.need(s, grid.Tmax, grid.Tmin)
		}
		return nil
	}
	p.name = thornthwaite + " by month"
	return nil
}

// temperatureFeed gives the one field as it is, or the middle of two extremes.
func temperatureFeed(fields []*grid.Field, axis calendar.Axis, counted bool) pipeline.Feed {
	feed := pipeline.Feed{Inputs: fields, Axis: axis}
	if len(fields) == 1 {
		return feed
	}
	feed.NewDerivation = func() pipeline.Derivation {
		return func(out []float32, inputs [][]float32, _ grid.Block, _ int, tally pipeline.Tally) {
			tmax, tmin := inputs[0][:len(out)], inputs[1][:len(out)]
			if counted {
				countInverted(tmax, tmin, tally)
			}
			clear(out)
			simd.AddScaled(out, tmax, 0.5)
			simd.AddScaled(out, tmin, 0.5)
		}
	}
	return feed
}

// temperature adds the feed of the temperature that drives PET.
func (b *petBinding) temperature(fine calendar.Axis) series {
	if !slices.Contains(b.heeded, kFlag) {
		return addFeed(b.job, temperatureFeed(b.meanFields(), fine, true))
	}
	k := b.options.k
	effective := func(out []float32, inputs [][]float32, _ grid.Block, _ int, tally pipeline.Tally) {
		tmax, tmin, inverted := inputs[0][:len(out)], inputs[1][:len(out)], int64(0)
		for i := range out {
			if tmin[i] > tmax[i] {
				inverted++
			}
			out[i] = pet.EffectiveTemperature(tmax[i], tmin[i], k)
		}
		tally[invertedRange] += inverted
	}
	return addFeed(b.job, pipeline.Feed{Inputs: b.fields(grid.Tmax, grid.Tmin), Axis: fine, NewDerivation: func() pipeline.Derivation { return effective }})
}

// baselineMonths gives the monthly mean temperatures of the baseline years. They are
// part of the temperature series if that is by month and holds them.
func (b *petBinding) baselineMonths(years calendar.Years, fine calendar.Axis, temperature series) (series, error) {
	fields := b.meanFields()
	if b.uses(grid.Tmax) {
		fields = b.fields(grid.Tmax, grid.Tmin)
	}
	months := calendar.Axis{Calendar: fine.Calendar, Step: calendar.Month}.Over(years)
	for month := range 12 {
		for _, f := range fields {
			touched := !f.Timed()
			for i := month; i < months.Len && !touched; i += 12 {
				touched = f.Touches(months.Start(i), months.Start(i+1)-1)
			}
			if !touched {
				return nil, fault.Errorf("%s: Thornthwaite's heat index needs every month of the year, and %s has no %s in %s.\n"+
					"Give a longer record, apply a saved baseline with --use-baseline, or choose another method with --%s.",
					f.Path(), f.Role.Name, time.Month(month+1), years, b.options.methodFlag)
			}
		}
	}
	switch first := months.First - fine.First; {
	case b.step == calendar.Pentad:
		return b.monthsFromPentads(fields, months), nil
	case b.step == calendar.Month && first >= 0 && first+months.Len <= fine.Len:
		return func() func(*pipeline.Cell) []float32 {
			get := temperature()
			return func(c *pipeline.Cell) []float32 { return get(c)[first:][:months.Len] }
		}, nil
	}
	return addFeed(b.job, temperatureFeed(fields, months, len(fields) == 2 && b.uses(grid.Tmean))), nil
}

// monthsFromPentads gives each day of a month the mean of its pentad.
func (b *petBinding) monthsFromPentads(fields []*grid.Field, months calendar.Axis) series {
	axis := calendar.Axis{Calendar: months.Calendar, Step: calendar.Pentad}.Over(months.Years())
	pentads := addFeed(b.job, temperatureFeed(fields, axis, len(fields) == 2 && b.uses(grid.Tmean)))
	days := make([][]int32, months.Len) // each day's pentad
	for i := range days {
		for day := months.Start(i); day < months.Start(i+1); day++ {
			days[i] = append(days[i], int32(calendar.Pentad.Index(axis.Calendar, day)-axis.First))
		}
	}
	return func() func(*pipeline.Cell) []float32 {
		get, means := pentads(), make([]float32, months.Len)
		return func(c *pipeline.Cell) []float32 {
			values := get(c)
			for i, month := range days {
				sum, present := 0.0, 0
				for _, pentad := range month {
					if v := values[pentad]; v == v {
						sum, present = sum+float64(v), present+1
					}
				}
				if means[i] = simd.NaN; b.job.Coverage.Suffices(false, present, len(month)) {
					means[i] = float32(sum / float64(present))
				}
			}
			return means
		}
	}
}

// heatIndex gives a cell's heat index, as a baseline holds it.
func (b *petBinding) heatIndex(cal *calibration, fine calendar.Axis, temperature series) (series, error) {
	saved, err := cal.parameter("heat_index", "Thornthwaite heat index", 1)
	if err != nil || !cal.fitted() {
		return func() func(*pipeline.Cell) []float32 { return saved.of }, err
	}
	months, err := b.baselineMonths(cal.years, fine, temperature)
	return func() func(*pipeline.Cell) []float32 {
		get := months()
		return func(c *pipeline.Cell) []float32 {
			index := saved.of(c)
			index[0] = float32(pet.HeatIndex(get(c)))
			return index
		}
	}, err
}

// daylight gives each step's hours of daylight. It works them out for one year, and only
// when the latitude changes.
func (b *petBinding) daylight(fine calendar.Axis) series {
	orbit := b.orbit()
	spans, kinds := b.spans(fine)
	return func() func(*pipeline.Cell) []float32 {
		days, bySpan, hours, last := make([]float64, 366), make([]float32, len(spans)), make([]float32, fine.Len), math.NaN()
		return func(c *pipeline.Cell) []float32 {
			latitude := b.latitude(c.Row, c.Column)
			if latitude == last {
				return hours
			}
			last = latitude
			orbit.Daylight(days, latitude)
			for i, span := range spans {
				var sum float64
				for _, day := range days[span.first-1:][:span.days] {
					sum += day
				}
				bySpan[i] = float32(sum)
			}
			for i, kind := range kinds {
				hours[i] = bySpan[kind]
			}
			return hours
		}
	}
}

// thornthwaite finishes in the kernel, since the heat index is known only once the whole
// baseline has been read.
func (b *petBinding) thornthwaite(cal *calibration) (series, error) {
	fine, form := b.fine(), pet.DailyThornthwaite
	if b.step == calendar.Month {
		form = pet.MonthlyThornthwaite
	}
	temperature, daylight := b.temperature(fine), b.daylight(fine)
	heatIndex, err := b.heatIndex(cal, fine, temperature)
	if err != nil {
		return nil, err
	}
	b.job.KernelMemory += 8 * int64(fine.Len)
	return b.summed(func() func(*pipeline.Cell) []float32 {
		getTemperature, getDaylight, getIndex, out := temperature(), daylight(), heatIndex(), make([]float32, fine.Len)
		return func(c *pipeline.Cell) []float32 {
			index := getIndex(c)[0]
			if index != index {
				c.Tally[noHeatIndex]++
			} else if index > 0 && index < 1 {
				c.Tally[lowHeatIndex]++
			}
			form(float64(index)).Series(out, getTemperature(c), getDaylight(c))
			return out
		}
	}), nil
}
