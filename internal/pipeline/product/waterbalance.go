package product

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"drydown/indices/palmer"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// bucketOptions belong to the products that run Palmer's water balance.
type bucketOptions struct {
	baselineOptions
	pet petOptions
}

func (o *bucketOptions) declare(flags *pflag.FlagSet) {
	o.baselineOptions.declare(flags)
	o.pet.declare(flags, "pet")
}

func (o *bucketOptions) check() error { return cmp.Or(o.baselineOptions.check(), o.pet.check()) }

func (o *bucketOptions) roles(*Options) []*grid.Role {
	return append(o.pet.roles(), grid.Precip, grid.AWC)
}

// The terms of the balance, which are written only if --outputs names them.
var bucketTerms = []struct {
	name, about string
	of          func(*palmer.Month) float64
}{
	{"soil_moisture", "available water in the soil at the month's end", func(m *palmer.Month) float64 { return m.End }},
	{"et", "evapotranspiration", func(m *palmer.Month) float64 { return m.ET }},
	{"pet", "potential evapotranspiration", func(m *palmer.Month) float64 { return m.PE }},
	{"runoff", "runoff", func(m *palmer.Month) float64 { return m.RO }},
	{"recharge", "water that the soil gains", func(m *palmer.Month) float64 { return m.R }},
	{"loss", "water that the soil loses", func(m *palmer.Month) float64 { return m.L }},
}

const bucketHelp = "Needs precip, awc (a map, a table or --set awc=150), and pet or the weather to derive it from.\n" +
	"--outputs can also name soil_moisture, et, pet, runoff, recharge and loss.\n"

// A bucketRun is the water balance, bound to a job.
type bucketRun struct {
	job         *pipeline.Job
	frame       *frame
	calibration *calibration
	precip, pet series
	awc         grid.Lookup
	terms       map[int]func(*palmer.Month) float64 // by output
}

// bind takes in the whole record: the bucket remembers its start, and spells look to its end.
func (o *bucketOptions) bind(s *setting, index, title string) (r *bucketRun, err error) {
	if _, err := s.dataset.Field(grid.Precip); err != nil {
		return nil, err
	}
	source, err := o.pet.choose(s)
	if err != nil {
		return nil, err
	}
	if err := s.use(slices.Concat([]*grid.Role{grid.Precip}, source.roles, []*grid.Role{grid.AWC})...); err != nil {
		return nil, err
	}
	r = &bucketRun{job: s.newJob(title), terms: map[int]func(*palmer.Month) float64{}}
	all := s.lastDay - s.firstDay
	if r.frame, r.calibration, err = o.frame(s, index, calendar.Month, all, all); err != nil {
		return nil, err
	}
	for _, term := range bucketTerms {
		out := r.frame.output(term.name, term.about, "mm")
		out.Skipped = true
		if number := addOutput(r.job, out); slices.Contains(s.outputs, term.name) {
			r.terms[number] = term.of
		}
	}
	if r.awc, err = s.field(grid.AWC).Lookup(); err != nil {
		return nil, err
	}
	const monthMemory = 256 // with the scratch space of spells and fits
	r.job.KernelMemory += monthMemory * int64(r.frame.Len)
	r.precip = s.series(r.job, grid.Precip, r.frame.Axis)
	r.pet, err = bindPET(s, source, r.job, r.frame.Axis, r.calibration)
	return r, err
}

const (
	noCapacity   = "cells have no available water capacity given, and are missing"
	bucketGaps   = "cells have months without data, across which the soil keeps its water"
	alwaysFrozen = "cells never have any PET, so that their index follows precipitation alone"
)

// start returns one worker's function that runs a cell's balance, and writes its terms.
func (r *bucketRun) start() func(c *pipeline.Cell) []palmer.Month {
	precip, pet, months := r.precip(), r.pet(), make([]palmer.Month, r.frame.Len)
	return func(c *pipeline.Cell) []palmer.Month {
		awc := r.awc(c.Row, c.Column)
		palmer.Balance(months, precip(c), pet(c), awc)
		for number, of := range r.terms {
			for t := range months {
				c.Outputs[number][t] = float32(of(&months[t]))
			}
		}
		runs, demand := 0, 0.0
		for t := range months {
			if m := &months[t]; m.Known() {
				if demand += m.PE; t == 0 || !months[t-1].Known() {
					runs++
				}
			}
		}
		switch {
		case math.IsNaN(awc):
			c.Tally[noCapacity]++
		case runs > 1:
			c.Tally[bucketGaps]++
		}
		if runs > 0 && demand == 0 {
			c.Tally[alwaysFrozen]++
		}
		return months
	}
}

// tallyFailure counts a cell whose calibration failed, unless that is for want of a capacity.
func (r *bucketRun) tallyFailure(c *pipeline.Cell, what string, err error) {
	if errors.Is(err, palmer.ErrFewYears) && math.IsNaN(r.awc(c.Row, c.Column)) {
		return
	}
	c.Tally["cells lack "+what+": in the baseline, "+err.Error()]++
}

var errSavedEmpty = errors.New("which was saved, they have no calibration")
