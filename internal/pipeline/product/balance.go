package product

import (
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// bindPET returns a source's series, and ties the calibration to its method. A given
// PET may be one that aggregate wrote, so that only draws a warning.
func bindPET(s *setting, source *petSource, job *pipeline.Job, axis calendar.Axis, cal *calibration) (series, error) {
	switch then := cal.pinned("PET", source.name); {
	case then == source.name:
	case then != "" && (then == givenPET || source.name == givenPET):
		s.warn("%s was saved with PET %s, and this run has PET %s. They must be the same quantity", cal.saved.Path, then, source.name)
	default:
		return nil, cal.misfit("PET", then, source.name)
	}
	return source.bind(s, job, axis, cal)
}

// A waterBalance is precipitation less PET: from the two, or from the role balance.
type waterBalance struct {
	roles []*grid.Role // to pass to use
	pet   *petSource   // nil for the role balance
}

func balanceRoles(o *petOptions) []*grid.Role { return append(o.roles(), grid.Precip, grid.Balance) }

func chooseBalance(s *setting, o *petOptions) (waterBalance, error) {
	ready := s.dataset.Has(grid.Balance) && (!s.dataset.Has(grid.Precip) || s.Choices.Mentions()[grid.Balance] != "")
	if ready && o.changed(append([]string{o.methodFlag}, petTuningFlags...)...) == "" {
		return waterBalance{roles: []*grid.Role{grid.Balance}}, nil
	}
	if _, err := s.dataset.Field(grid.Precip); err != nil {
		return waterBalance{}, err
	}
	source, err := o.choose(s)
	if err != nil {
		return waterBalance{}, err
	}
	return waterBalance{append([]*grid.Role{grid.Precip}, source.roles...), source}, nil
}

// bind returns the balance in mm for each step.
func (w waterBalance) bind(s *setting, job *pipeline.Job, axis calendar.Axis, cal *calibration) (series, error) {
	if w.pet == nil {
		if then := cal.pinned("PET", givenPET); then != givenPET {
			s.warn("%s was saved with PET %s, and this run is given a ready balance. They must be the same quantity", cal.saved.Path, then)
		}
		return s.series(job, grid.Balance, axis), nil
	}
	precip := s.series(job, grid.Precip, axis)
	pet, err := bindPET(s, w.pet, job, axis, cal)
	return func() func(*pipeline.Cell) []float32 {
		supply, demand, balance := precip(), pet(), make([]float32, axis.Len)
		return func(c *pipeline.Cell) []float32 {
			lost := demand(c)[:len(balance)]
			for t, p := range supply(c)[:len(balance)] {
				balance[t] = p - lost[t]
			}
			return balance
		}
	}, err
}
