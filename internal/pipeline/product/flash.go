package product

import (
	"cmp"
	"slices"

	"github.com/spf13/pflag"

	"drydown/internal/grid"
	"drydown/internal/pipeline"
)

var flashProduct = &Product{
	Name:    "flash",
	Summary: "flash drought events, from the water deficit",
	Help: "Needs daily precip, and pet or the weather to derive it from. Writes, by pentad: flash (1 during\n" +
		"an event), deficit, percentile and case (Zhang et al. 2024). With soil moisture among the inputs\n" +
		"it also maps how the soil follows. Percentiles are pooled, so events gather in the dry season.",
	Examples: []string{
		"drydown flash nex/historical nex/ssp585 --method deficit --baseline 1981-2014 -o flash.nc",
		"drydown flash weather/ --events events.csv --composite composite.csv -o flash.nc",
	},
	newMethod: func() method { return &flashMethod{} },
}

type flashMethod struct {
	deficitOptions
	catalogue catalogueOption
	composite compositeOptions
}

func (m *flashMethod) declare(flags *pflag.FlagSet) {
	m.deficitOptions.declare(flags)
	m.catalogue.declare(flags)
	m.composite.declare(flags)
}

func (m *flashMethod) check() error {
	return cmp.Or(m.deficitOptions.check(), m.catalogue.check(), m.composite.check())
}

func (m *flashMethod) roles(*Options) []*grid.Role {
	return slices.Concat(balanceRoles(&m.pet), m.composite.roles(), []*grid.Role{grid.Soil})
}

// A flashRun is a job that finds events, to which a product may add.
type flashRun struct {
	*deficitRun
	job  *pipeline.Job
	uses []eventUse
}

// bind plans all that flash does, with further roles in use.
func (m *flashMethod) bind(s *setting, title string, further ...*grid.Role) (*flashRun, error) {
	balance, err := chooseBalance(s, &m.pet)
	if err != nil {
		return nil, err
	}
	asked := slices.Contains(m.composite.names, grid.Soil.Name) || slices.ContainsFunc(s.outputs, func(name string) bool { return slices.Contains(soilOutputs, name) })
	withSoil := false
	if shown := len(further) == 0 && s.outputs == nil || m.catalogue.path+m.composite.path+m.save != ""; asked || shown || s.Choices.Mentions()[grid.Soil] != "" {
		if withSoil, err = followsSoil(s, &m.baselineOptions, balance, asked); err != nil {
			return nil, err
		}
	}
	composited, err := m.composite.choose(s, &m.baselineOptions, balance, withSoil)
	if err != nil {
		return nil, err
	}
	roles := slices.Concat(balance.roles, further, composited)
	if withSoil {
		roles = append(roles, grid.Soil)
	}
	if err := s.use(roles...); err != nil {
		return nil, err
	}

	r := &flashRun{job: s.newJob(title)}
	if r.deficitRun, err = m.deficitOptions.bind(s, r.job, balance, m.composite.margin()); err != nil {
		return nil, err
	}
	var soil eventUse
	if withSoil {
		if soil, err = bindSoil(s, r.job, r.deficitRun); err != nil {
			return nil, err
		}
	}
	catalogue := m.catalogue.bind(s, r.job, r.frame, withSoil, false)
	composite, err := m.composite.bind(s, r.job, r.deficitRun, balance)
	r.uses = []eventUse{soil, catalogue, composite}
	return r, err
}

// finish gives the job its kernel, once all uses and outputs are known.
func (r *flashRun) finish(s *setting) (*pipeline.Job, error) {
	r.job.NewKernel = func() pipeline.Kernel {
		detect, use, found := r.newDetector(), startAll(r.uses...), &finding{}
		return func(c *pipeline.Cell) {
			detect(c, found)
			tallyEvents(c, r.frame, found)
			use(c, found)
		}
	}
	return r.job, s.chooseOutputs(r.job)
}

func tallyEvents(c *pipeline.Cell, f *frame, found *finding) {
	var n int64
	for _, e := range found.events {
		if f.writes(e.Onset) {
			n++
		}
	}
	c.Tally["flash droughts were found"] += n
}

func (m *flashMethod) plan(s *setting) (*pipeline.Job, error) {
	r, err := m.bind(s, "Flash droughts from the water deficit")
	if err != nil {
		return nil, err
	}
	return r.finish(s)
}
