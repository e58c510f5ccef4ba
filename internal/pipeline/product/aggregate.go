package product

import (
	"slices"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
	"drydown/internal/pipeline"
)

var aggregateProduct = &Product{
	Name:    "aggregate",
	Summary: "the roles themselves, by day, pentad or month",
	Help: "Writes each role that it finds under the role's name, in drydown's units; water is the step's\n" +
		"total. The result is an input like any other, so a rerun can skip the hourly files.",
	Examples: []string{
		"drydown aggregate NLDAS/ --soil-depth 40 --outputs soil --step pentad -o soil.nc",
		"drydown aggregate era5/ --step day -o daily.nc",
	},
	newMethod: func() method { return &aggregate{} },
}

type aggregate struct{ step string }

func (m *aggregate) declare(flags *pflag.FlagSet) {
	flags.Var(oneOf(&m.step, "day", "pentad", "month"), "step", "the output's step (default day, or the inputs' if that is coarser)")
}

func (*aggregate) check() error { return nil }

func (*aggregate) roles(o *Options) (roles []*grid.Role) {
	for _, r := range grid.Roles {
		if r != grid.Latitude && (o.outputs == nil || slices.Contains(o.outputs, r.Name)) {
			roles = append(roles, r)
		}
	}
	return roles
}

// choose picks the roles to write. A role that cannot be read stops the run, unless
// the flags show that the user is after others.
func (m *aggregate) choose(s *setting) (roles []*grid.Role, err error) {
	for _, name := range s.outputs {
		if r := grid.RoleNamed(name); r == nil || r == grid.Latitude {
			return nil, fault.Errorf("--outputs: %q is no role that aggregate writes. Choose from %s.", name, grid.RoleNames(m.roles(&Options{})))
		}
	}
	mentions := s.Choices.Mentions()
	for _, r := range m.roles(s.Options) {
		f, err := s.dataset.Field(r)
		if step, stepErr := calendar.ParseStep(m.step); err == nil && stepErr == nil {
			err = checkStep(f, step)
		}
		switch wanted := s.outputs != nil || mentions[r] != ""; {
		case err == nil:
			roles = append(roles, r)
		case wanted:
			return nil, err
		case !s.dataset.Has(r):
		case len(mentions) == 0:
			return nil, fault.Errorf("%w\nOr leave %s out, by listing the roles to write with --outputs.", err, r.Name)
		default:
			s.warn("%s is left out: %v", r.Name, err)
		}
	}
	if len(roles) == 0 {
		_, err := s.dataset.Field(grid.Soil)
		return nil, fault.Errorf("no variable fits any role; for instance, %w", err)
	}
	return roles, nil
}

func (m *aggregate) plan(s *setting) (*pipeline.Job, error) {
	roles, err := m.choose(s)
	if err != nil {
		return nil, err
	}
	if err := s.use(roles...); err != nil {
		return nil, err
	}
	record, err := s.record(s.step(&m.step, calendar.Day))
	if err != nil {
		return nil, err
	}
	axis, err := s.written(record)
	if err != nil {
		return nil, err
	}
	var (
		feeds   []pipeline.Feed
		maps    [][]float32 // of the static roles, which come last
		outputs []pipeline.Output
		time    = pipeline.TimeDimension(axis)
	)
	for _, f := range s.fields {
		out := roleOutput(f, time)
		if outputs = append(outputs, out); !f.Role.Static {
			feeds = append(feeds, s.feed(f.Role, axis))
			continue
		}
		values, err := f.Static()
		if err != nil {
			return nil, err
		}
		maps = append(maps, values)
	}
	job, err := s.job("Inputs by "+m.step, outputs)
	if err != nil {
		return nil, err
	}
	job.Space = withoutRoles(s.space, roles)
	job.Feeds, job.EveryCell = feeds, len(maps) > 0
	job.NewKernel = func() pipeline.Kernel {
		return func(c *pipeline.Cell) {
			for i, series := range c.Series {
				copy(c.Outputs[i], series)
			}
			for i, values := range maps {
				c.Outputs[len(feeds)+i][0] = values[c.Row*s.space.Columns+c.Column]
			}
		}
	}
	return job, nil
}

// withoutRoles drops a coordinate that has a role's name, such as the stations'
// elevation, since the role is written in its place.
func withoutRoles(space *grid.Space, roles []*grid.Role) *grid.Space {
	isRole := func(name string) bool { return slices.Contains(roles, grid.RoleNamed(name)) }
	rest := *space
	rest.Vars = slices.DeleteFunc(slices.Clone(space.Vars), func(v netcdf.Definition) bool { return isRole(v.Name) })
	rest.Auxiliary = slices.DeleteFunc(slices.Clone(space.Auxiliary), isRole)
	return &rest
}

// roleOutput describes a role's values so that they are read back as they are.
func roleOutput(f *grid.Field, time *pipeline.Dimension) pipeline.Output {
	out := pipeline.Output{Name: f.Role.Name, Attrs: describe(f.Role.Meaning, f.Unit)}
	if f.Role.StandardName != "" {
		out.Attrs = append(out.Attrs, netcdf.Text("standard_name", f.Role.StandardName))
	}
	if f.Role.Static {
		return out
	}
	method := "time: mean"
	if f.Role.IsTotal() {
		method = "time: sum"
	}
	out.Lead, out.Attrs = time, append(out.Attrs, netcdf.Text("cell_methods", method))
	return out
}
