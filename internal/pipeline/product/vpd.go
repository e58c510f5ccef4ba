package product

import (
	"slices"

	"drydown/indices/pet"
	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

var humidityRoles = []*grid.Role{grid.RH, grid.Dewpoint, grid.SpecificHumidity}

// vpdRoles returns what the vapour pressure deficit is made of: tmax, tmin, a humidity
// and, for specific humidity, the pressure.
func vpdRoles(s *setting) ([]*grid.Role, error) {
	humidity := s.preferred(humidityRoles...)
	if humidity == nil {
		_, err := s.dataset.Field(grid.RH)
		return nil, fault.Errorf("%w\nThe vapour pressure deficit needs it, or else dewpoint or specific_humidity.", err)
	}
	roles := []*grid.Role{grid.Tmax, grid.Tmin, humidity}
	if humidity == grid.SpecificHumidity {
		roles = append(roles, grid.Pressure)
	}
	for _, r := range roles {
		if _, err := s.dataset.Field(r); err != nil {
			return nil, err
		}
	}
	return roles, nil
}

// preferred returns the first of some roles that a flag names, or else the first that
// the inputs have, or nil.
func (s *setting) preferred(roles ...*grid.Role) *grid.Role {
	mentions := s.Choices.Mentions()
	at := slices.IndexFunc(roles, func(r *grid.Role) bool { return mentions[r] != "" })
	if at < 0 {
		at = slices.IndexFunc(roles, s.dataset.Has)
	}
	if at < 0 {
		return nil
	}
	return roles[at]
}

// vpd adds a feed of the steps' mean of daily es - ea, in kPa.
func (s *setting) vpd(job *pipeline.Job, roles []*grid.Role, axis calendar.Axis) series {
	feed, humidity := pipeline.Feed{Axis: axis}, roles[2]
	for _, r := range roles {
		feed.Inputs = append(feed.Inputs, s.field(r))
	}
	feed.NewDerivation = func() pipeline.Derivation {
		return func(out []float32, in [][]float32, _ grid.Block, _ int, _ pipeline.Tally) {
			for i := range out {
				if in[0][i] != in[0][i] {
					out[i] = in[0][i] // the sea
					continue
				}
				es, value := pet.MeanSaturation(float64(in[0][i]), float64(in[1][i])), float64(in[2][i])
				var ea float64
				switch humidity {
				case grid.RH:
					ea = pet.VapourFromRelative(es, value)
				case grid.Dewpoint:
					ea = pet.Saturation(value)
				default:
					ea = pet.VapourFromSpecific(value, float64(in[3][i]))
				}
				out[i] = float32(max(0, es-ea))
			}
		}
	}
	return addFeed(job, feed)
}
