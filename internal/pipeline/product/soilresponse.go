package product

import (
	"slices"

	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// followsSoil reports whether events are to be set against soil moisture. That happens
// whenever the inputs have it; one that is not usable stops the run only if it was asked for.
func followsSoil(s *setting, o *baselineOptions, balance waterBalance, asked bool) (bool, error) {
	f, err := s.dataset.Field(grid.Soil)
	if asked || s.Choices.Mentions()[grid.Soil] != "" {
		return true, err
	}
	if !s.dataset.Has(grid.Soil) {
		return false, nil
	}
	if err == nil {
		err = checkStep(f, calendar.Pentad)
	}
	switch {
	case err != nil:
		s.warn("soil moisture is left out: %v", err)
	case o.use != "" && !savedHas(o.use, soilSample):
		s.warn("soil moisture is left out, since %s was saved without it", o.use)
	default:
		return !cutsBaseline(s, o, balance, "soil moisture", grid.Soil), nil
	}
	return false, nil
}

// cutsBaseline reports, with a warning, whether some roles lack a baseline year that the
// balance has. A baseline has only the years that all roles in use share, so taking
// them in unasked would change the events.
func cutsBaseline(s *setting, o *baselineOptions, balance waterBalance, name string, roles ...*grid.Role) bool {
	years := func(roles []*grid.Role) []int {
		var trial setting
		for _, r := range roles {
			if f, err := s.dataset.Field(r); err == nil {
				trial.fields = append(trial.fields, f)
			}
		}
		cal, first, last, err := grid.Record(trial.fields)
		if trial.calendar = cal; err != nil {
			return nil
		}
		if o.years.Given() {
			return trial.yearsWithData(o.years)
		}
		return trial.yearsWithData(calendar.Cover(cal, calendar.Year, first, last).Years())
	}
	all, shared := years(balance.roles), years(slices.Concat(balance.roles, roles))
	if o.use != "" || len(shared) == len(all) {
		return false
	}
	s.warn("%s is left out, since it does not cover the baseline, %s. To use it, give a --baseline that it covers", name, spellYears(all))
	return true
}

const soilSample = "sample_soil"

var soilOutputs = []string{"soil_percentile", "soil_rate", "soil_lag"}

// bindSoil returns what measures each event's soil response, and maps its means. Soil
// moisture is ranked as the deficit is.
func bindSoil(s *setting, job *pipeline.Job, run *deficitRun) (eventUse, error) {
	f := run.frame
	rank, err := run.ranking(f, run.calibration, soilSample)
	soil := s.series(job, grid.Soil, f.Axis)
	var maps [3]int
	for i, about := range [][2]string{
		{"soil moisture percentile over an event's last three pentads", "%"},
		{"percentiles a pentad that soil moisture falls, in the three pentads until it is dry", "1"},
		{"pentads from the deficit's first dry pentad to the soil's", "1"},
	} {
		maps[i] = addOutput(job, pipeline.Output{Name: soilOutputs[i], Attrs: describe("mean over events of the "+about[0], about[1])})
	}
	job.KernelMemory += rankingMemory * int64(f.Len)
	return func() func(*pipeline.Cell, *finding) {
		values, percentiles, percentile := soil(), rank.start(), make([]float32, f.Len)
		return func(c *pipeline.Cell, found *finding) {
			percentiles(c, percentile, values(c))
			var sums, counts [3]float64
			found.soil = found.soil[:0]
			for _, e := range found.events {
				r := e.Soil(percentile, run.rule.FirstDry(e), run.rule.Dry)
				found.soil = append(found.soil, r)
				for i, v := range [...]float32{r.Percentile, r.Rate, r.Lag} {
					if v == v && f.writes(e.Onset) {
						sums[i], counts[i] = sums[i]+float64(v), counts[i]+1
					}
				}
			}
			for i, out := range maps {
				c.Outputs[out][0] = float32(sums[i] / counts[i])
			}
		}
	}, err
}
