package product

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
	"drydown/internal/pipeline"
)

// rainClimate are the options by which a season's rain frequency, rain depth and Emax are
// estimated from a record.
type rainClimate struct {
	writtenPET
	season            season
	wetDay, hyperArid float64
}

func (o *rainClimate) declare(flags *pflag.FlagSet) {
	o.season = season{time.June, time.August}
	flags.Var(&o.season, "season", "estimate the parameters from these months")
	flags.Float64Var(&o.wetDay, "wet-day", 1, "a day is wet with at least so many `MM`")
	flags.Float64Var(&o.hyperArid, "hyper-arid", 0.05, "leave out cells whose annual precipitation is under this `SHARE` of PET")
	o.writtenPET.declare(flags, "pet")
}

func (o *rainClimate) check() error {
	switch {
	case !(o.wetDay > 0 && o.wetDay <= 100):
		return fault.Errorf("--wet-day must be above 0 and at most 100 mm, not %v.", o.wetDay)
	case !(o.hyperArid >= 0 && o.hyperArid <= 1):
		return fault.Errorf("--hyper-arid must be 0 to 1, not %v.", o.hyperArid)
	}
	return o.writtenPET.check()
}

// A climateRun is the estimates, bound to a job. A series is nil if it is not needed.
type climateRun struct {
	*rainClimate
	job    *pipeline.Job
	months calendar.Axis
	// By month: the share of wet days, their rain in mm for each day of the month, and the totals.
	wet, wetRain, precip, pet series
	aridity, marked           int // outputs
}

// bind reads only what the parameters that are not given take.
func (o *rainClimate) bind(s *setting, given []*grid.Role) (r *climateRun, err error) {
	needsRain, needsPET := !slices.Contains(given, grid.RainFrequency) || !slices.Contains(given, grid.RainDepth), !slices.Contains(given, grid.Emax)
	var (
		roles, idle = []*grid.Role{}, []string{}
		source      *petSource
	)
	if needsRain {
		if _, err := s.dataset.Field(grid.Precip); err != nil {
			return nil, err
		}
		roles = append(roles, grid.Precip)
	} else {
		idle = append(idle, "wet-day")
	}
	if needsPET {
		if source, err = o.pet.choose(s); err != nil {
			return nil, err
		}
		roles = append(roles, source.roles...)
	} else {
		idle = slices.Concat(idle, petTuningFlags, []string{o.pet.methodFlag})
	}
	if source == nil || !source.needsBaseline() {
		if idle = append(idle, "save-baseline", "use-baseline"); s.period.Given() {
			idle = append(idle, "baseline")
		}
	}
	if !needsRain || !needsPET {
		idle = append(idle, "hyper-arid")
	}
	if s.timeless = len(roles) == 0; s.timeless {
		idle = append(idle, "season", "baseline")
	}
	if name := o.pet.changed(idle...); name != "" || s.timeless && s.period.Given() {
		return nil, fault.Errorf("--%s has no effect on this run, in which these are given: %s. Leave the flag out.", cmp.Or(name, "period"), grid.RoleNames(given))
	}
	if err := s.use(append(roles, given...)...); err != nil {
		return nil, err
	}
	r = &climateRun{rainClimate: o, job: s.newJob("Flash drought risk, from the first passage of a stochastic water balance")}
	if r.job.EveryCell = s.timeless; s.timeless {
		return r, nil
	}
	record, err := s.record(calendar.Month)
	if err != nil {
		return nil, err
	}
	if err := r.chooseMonths(s, record); err != nil {
		return nil, err
	}
	if needsRain {
		err = r.bindRain(s)
	}
	if err == nil && needsPET {
		r.pet, err = o.writtenPET.bind(s, source, r.job, record, r.months)
	}
	return r, err
}

// chooseMonths takes the years of --period, or else of --baseline, or else all.
func (r *climateRun) chooseMonths(s *setting, record calendar.Axis) (err error) {
	if !s.period.Given() && r.years.Given() {
		if _, err := r.usedYears(s, record); err != nil {
			return err
		}
		s.period = r.years
	}
	if r.months, err = s.written(record); err != nil {
		return err
	}
	for i := range r.months.Len {
		if slices.Contains(r.season.slots(), r.months.Date(i).Month-1) {
			s.note("parameters from %s of %s", &r.season, r.months.Years())
			s.attrs = append(s.attrs, netcdf.Text("parameter_years", r.months.Years().String()))
			return nil
		}
	}
	return fault.Errorf("%s: the record has no month of the season %s. Choose another with --season.", s.fields[0].Path(), &r.season)
}

func (r *climateRun) bindRain(s *setting) error {
	precip := s.field(grid.Precip)
	if !precip.Timed() || precip.Step != calendar.Day {
		return fault.Errorf("%s: counting wet days takes daily precipitation. Give that, or maps of rain_frequency and rain_depth.", precip.Path())
	}
	threshold := float32(r.wetDay * (1 - 1e-6)) // a day of exactly that much may have come as a flux
	onWetDays := func(value func(rain float32) float32) series {
		derive := func(out []float32, in [][]float32, _ grid.Block, _ int, _ pipeline.Tally) {
			for i, rain := range in[0][:len(out)] {
				if out[i] = rain * 0; rain >= threshold {
					out[i] = value(rain)
				}
			}
		}
		return addFeed(r.job, pipeline.Feed{Inputs: []*grid.Field{precip}, Axis: r.months, NewDerivation: func() pipeline.Derivation { return derive }})
	}
	r.wet, r.wetRain = onWetDays(func(float32) float32 { return 1 }), onWetDays(func(rain float32) float32 { return rain })
	r.precip = s.series(r.job, grid.Precip, r.months)
	return nil
}

func (r *climateRun) judgesAridity() bool { return r.precip != nil && r.pet != nil }

func (r *climateRun) addOutputs() {
	if r.judgesAridity() {
		r.aridity = addOutput(r.job, pipeline.Output{Name: "aridity", Attrs: describe("mean annual precipitation over PET", "1")})
		r.marked = addOutput(r.job, (&frame{}).classes("hyper_arid", "whether the cell is left out as hyper-arid", 0, "included", "hyper_arid"))
	}
}

// start returns one worker's function that estimates a cell's parameters, which are NaN where
// it cannot. It says whether the cell is included.
func (r *climateRun) start() func(c *pipeline.Cell) (p [len(bucketRoles)]float64, included bool) {
	started := func(s series) func(*pipeline.Cell) []float32 {
		if s == nil {
			return func(*pipeline.Cell) []float32 { return nil }
		}
		return s()
	}
	wet, wetRain, precip, pet := started(r.wet), started(r.wetRain), started(r.precip), started(r.pet)
	slots, days, inSeason := make([]int, r.months.Len), make([]float64, r.months.Len), [12]bool{}
	for i := range slots {
		slots[i], days[i] = r.months.Date(i).Month-1, float64(r.months.Length(i))
	}
	for _, slot := range r.season.slots() {
		inSeason[slot] = true
	}
	// daily is the mean over the season's days, of months' means or of their totals.
	daily := func(values []float32, totals bool) float64 {
		var sum, length float64
		for i, v := range values {
			if weight := days[i]; inSeason[slots[i]] && v == v {
				if length += weight; totals {
					weight = 1
				}
				sum += weight * float64(v)
			}
		}
		return sum / length
	}
	annual := func(totals []float32) (year float64) {
		var sums, counts [12]float64
		for i, v := range totals {
			if v == v {
				sums[slots[i]], counts[slots[i]] = sums[slots[i]]+float64(v), counts[slots[i]]+1
			}
		}
		for slot, sum := range sums {
			year += sum / counts[slot]
		}
		return year
	}
	return func(c *pipeline.Cell) (p [len(bucketRoles)]float64, included bool) {
		demand, frequency := pet(c), daily(wet(c), false)
		p = [...]float64{frequency, daily(wetRain(c), false) / frequency, daily(demand, true), math.NaN()}
		if !r.judgesAridity() {
			return p, true
		}
		switch supply, need := annual(precip(c)), annual(demand); {
		case math.IsNaN(supply + need):
			if !math.IsNaN(p[0] + p[2]) {
				c.Tally["cells lack a whole month of some kind, so it is not known whether they are hyper-arid"]++
			}
		case need <= 0:
			c.Outputs[r.marked][0] = 0
		case supply < r.hyperArid*need:
			c.Outputs[r.aridity][0], c.Outputs[r.marked][0] = float32(supply/need), 1
			c.Tally["cells are hyper-arid, and are left out"]++
			return p, false
		default:
			c.Outputs[r.aridity][0], c.Outputs[r.marked][0] = float32(supply/need), 0
		}
		return p, true
	}
}
