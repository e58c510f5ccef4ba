package product

import (
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// followsSoil reports whether events are to be set against soil moisture. That happens
// whenever the inputs have it; one that is not usable stops the run only if it was asked for.
func followsSoil(s *setting, o *baselineOptions, asked bool) (bool, error) {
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
		return true, nil
	}
	return false, nil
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
