package product

import (
	"fmt"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

var percentileProduct = &Product{
	Name:    "percentile",
	Summary: "percentiles of soil moisture, or of any other role",
	Help:    "Needs the role named by --role. Writes percentile, by pentad or month.",
	Examples: []string{
		"drydown percentile soil/ -o percentile.nc",
		"drydown percentile rain/ --role precip --step month --baseline 1991-2020 -o rain.nc",
	},
	newMethod: func() method { return &percentile{} },
}

type percentile struct {
	rankingOptions
	role, step string
}

func (m *percentile) declare(flags *pflag.FlagSet) {
	m.rankingOptions.declare(flags)
	flags.StringVar(&m.role, "role", grid.Soil.Name, "the `ROLE` to rank")
	flags.Var(oneOf(&m.step, "pentad", "month"), "step", "the output's step (default pentad, or the input's if that is coarser)")
}

func (m *percentile) check() error {
	if r := grid.RoleNamed(m.role); r == nil || r.Static {
		return fault.Errorf("--role %s is no role that changes with time. Choose from %s.", m.role, grid.RoleNames(timedRoles()))
	}
	return m.rankingOptions.check()
}

func timedRoles() (roles []*grid.Role) {
	for _, r := range grid.Roles {
		if !r.Static {
			roles = append(roles, r)
		}
	}
	return roles
}

func (m *percentile) roles(*Options) []*grid.Role { return []*grid.Role{grid.RoleNamed(m.role)} }

func (m *percentile) plan(s *setting) (*pipeline.Job, error) {
	role := grid.RoleNamed(m.role)
	if err := s.use(role); err != nil {
		return nil, err
	}
	step := s.step(&m.step, calendar.Pentad)
	f, rank, err := m.frame(s, role.Name, step, 0, 0)
	if err != nil {
		return nil, err
	}
	job, err := s.job("Percentiles of "+role.Meaning, []pipeline.Output{m.output(f, fmt.Sprintf("%s by %s", role.Meaning, step))})
	if err != nil {
		return nil, err
	}
	job.Feeds, job.KernelMemory = []pipeline.Feed{s.feed(role, f.Axis)}, rankingMemory*int64(f.Len)
	job.NewKernel = func() pipeline.Kernel {
		percentiles := rank.start()
		return func(c *pipeline.Cell) { percentiles(c, c.Outputs[0], c.Series[0]) }
	}
	return job, nil
}
