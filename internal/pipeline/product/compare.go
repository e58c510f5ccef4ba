package product

import (
	"cmp"
	"slices"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
	"drydown/internal/relate"
)

var compareProduct = &Product{
	Name:    "compare",
	Summary: "the change from one period or run to another",
	Help: "Needs two of drydown's results, the earlier first; or one, with --from and --to.\n" +
		"Writes, for each variable: NAME_change and NAME_percent_change.",
	Examples: []string{
		"drydown compare historical.nc ssp585.nc -o change.nc",
		"drydown compare periods.nc --from past --to late --shares shares.csv -o change.nc",
	},
	newMethod:  func() method { return &compareMethod{} },
	readsCubes: true,
}

type compareMethod struct {
	relateInputs
	from, to, shares string
}

func (m *compareMethod) declare(flags *pflag.FlagSet) {
	flags.StringVar(&m.from, "from", "", "the `PERIOD` to start from: its name, or years to take the mean of")
	flags.StringVar(&m.to, "to", "", "the `PERIOD` to set against it, in the second file if there are two")
	flags.StringVar(&m.shares, "shares", "", "write the shares of the area that rise, fall or stay to this `FILE`, .csv or .xlsx")
	m.relateInputs.declare(flags)
}

func (m *compareMethod) check() error { return checkTableName("shares", m.shares) }

// A compareRange is the steps, from the first to before the end, whose mean is one side of a change.
type compareRange struct{ first, end int }

// A comparison is one variable's changes.
type comparison struct {
	name   string
	steps  *relateSteps // of the output
	ranges [2][]compareRange
	inputs [2]parameter
	output int
}

func (m *compareMethod) plan(s *setting) (*pipeline.Job, error) {
	paths, err := m.files(s)
	switch {
	case err != nil:
		return nil, err
	case len(paths) > 2:
		return nil, fault.Errorf("compare takes one file or two, and %d were given. To combine many, use drydown ensemble.", len(paths))
	case len(paths) == 1 && m.from != "" && m.from == m.to:
		return nil, fault.Errorf("--from and --to are both %s. Name two periods.", m.from)
	}
	shared, err := relateShared(s, paths)
	if err != nil {
		return nil, err
	}
	if shared, err = m.choose(s, shared); err != nil {
		return nil, err
	}
	job, leads := s.cubeJob("Changes", shared[0][0].Space), relateLeads{}
	var all []*comparison
	for _, files := range shared {
		before, after := files[0], files[len(files)-1]
		c, err := m.pair(s, before, after)
		if err != nil {
			return nil, err
		}
		lead, err := leads.of(c.steps, before)
		if err != nil {
			return nil, err
		}
		var wanted bool
		if c.output, wanted = relateOutputs(s, job,
			pipeline.Output{Name: c.name + "_change", Attrs: describe("change in "+before.title(), before.unit()), Lead: lead},
			pipeline.Output{Name: c.name + "_percent_change", Attrs: describe("relative change in "+before.title(), "%"), Lead: lead},
		); !wanted {
			continue
		}
		for i, v := range files {
			if c.inputs[i], err = m.read(s, v); err != nil {
				return nil, err
			}
			c.inputs[1] = c.inputs[i]
		}
		all = append(all, c)
	}
	s.note("change: %s minus %s", compareSide(paths[len(paths)-1], m.to), compareSide(paths[0], m.from))
	s.warnings = slices.Compact(s.warnings)
	if err := leads.checkPeriod(s); err != nil {
		return nil, err
	}
	shares := newCompareShares(s, job, m.shares, all)
	job.NewKernel = func() pipeline.Kernel { return func(c *pipeline.Cell) { compareCell(c, all, shares) } }
	return m.finish(s, job)
}

func compareSide(path, period string) string {
	if period == "" {
		return path
	}
	return period + " of " + path
}

// choose keeps the variables to which --from and --to can apply.
func (m *compareMethod) choose(s *setting, shared [][]*relateVariable) ([][]*relateVariable, error) {
	first := shared[0][0]
	if len(shared[0]) == 1 && (m.from == "" || m.to == "") {
		return nil, fault.Errorf("%s: %s is %s. Name two periods with --from and --to, or give a second file.", first.Path, first.Name, first.steps)
	}
	shared = slices.DeleteFunc(shared, func(files []*relateVariable) bool {
		timeless := m.from != "" && !files[0].steps.timed() || m.to != "" && !files[len(files)-1].steps.timed()
		if timeless {
			s.note("%s has no time axis, and is left out", files[0].Name)
		}
		return timeless
	})
	if len(shared) == 0 {
		return nil, fault.Errorf("%s: --from and --to choose from a time axis, and no variable has one. Compare two files without them.", first.Path)
	}
	return shared, nil
}

// pair settles which steps are set against which.
func (m *compareMethod) pair(s *setting, before, after *relateVariable) (*comparison, error) {
	c := &comparison{name: before.Name, steps: &relateSteps{keys: []string{""}}}
	a, b := before.steps, after.steps
	if m.from != "" || m.to != "" || len(a.keys) == 1 && len(b.keys) == 1 {
		from, err := comparePeriod(before, "from", m.from)
		to, errTo := comparePeriod(after, "to", m.to)
		if err = cmp.Or(err, errTo); err != nil {
			return nil, err
		}
		if a.timed() && b.timed() {
			if a.regular && b.regular && a.step != b.step {
				return nil, compareMismatch(before, after)
			}
			if n, k := a.years(from.first).Len(), b.years(to.first).Len(); n != k {
				s.warn("a value before covers %d years, and one after %d: counts and totals differ for that alone, so go by rates and means", n, k)
			} else if x, y := a.spans[from.first], b.spans[to.first]; n == 1 && max(x.End-x.Start-y.End+y.Start, y.End-y.Start-x.End+x.Start) > 10 {
				s.warn("a value before covers %d days, and one after %d: counts and totals differ for that alone, so go by rates and means", x.End-x.Start, y.End-y.Start)
			}
		}
		c.ranges = [2][]compareRange{{from}, {to}}
		return c, nil
	}
	if !a.like(b) || !a.timed() && !slices.Equal(a.keys, b.keys) {
		return nil, compareMismatch(before, after)
	}
	if c.steps = a; a.timed() {
		found := a.find(b)
		if c.steps = a.only(func(i int) bool { return found[i] >= 0 }); !c.steps.timed() {
			return nil, compareMismatch(before, after)
		}
		if n := len(c.steps.keys); n < max(len(a.keys), len(b.keys)) {
			s.warn("the files have %d and %d steps, and only the %d that they share are compared; --from and --to compare different years", len(a.keys), len(b.keys), n)
		}
	}
	var err error
	if c.steps, err = c.steps.within(s, before.Path); err != nil {
		return nil, err
	}
	for side, steps := range []*relateSteps{a, b} {
		for _, at := range c.steps.find(steps) {
			c.ranges[side] = append(c.ranges[side], compareRange{at, at + 1})
		}
	}
	return c, nil
}

func compareMismatch(before, after *relateVariable) error {
	return fault.Errorf("%s: %s is %s,\nbut in %s it is %s.\nSummarize both in the same way; for different years, name them with --from and --to.",
		before.Path, before.Name, before.steps, after.Path, after.steps)
}

// comparePeriod finds the steps that --from or --to stands for.
func comparePeriod(v *relateVariable, flag, period string) (r compareRange, err error) {
	t := v.steps
	if period == "" {
		if len(t.keys) > 1 {
			err = fault.Errorf("%s: %s is %s. Choose from that with --%s.", v.Path, v.Name, t, flag)
		}
		return compareRange{0, 1}, err
	}
	if at := slices.Index(t.names, period); at >= 0 {
		return compareRange{at, at + 1}, nil
	}
	absent := fault.Errorf("%s: --%s %s is neither one of its periods nor years that it covers in full: %s is %s. Choose from that.", v.Path, flag, period, v.Name, t)
	var years calendar.Years
	if years.Set(period) != nil {
		return r, absent
	}
	for i := range t.spans {
		if own := t.years(i); t.names != nil || own.Len() > 1 {
			if own == years {
				return compareRange{i, i + 1}, nil
			}
		} else if t.inside(i, years) {
			if r.end == 0 {
				r.first = i
			}
			r.end = i + 1
		}
	}
	whole := years.Len()
	if t.regular {
		whole = calendar.Axis{Calendar: t.calendar, Step: t.step}.Over(years).Len
	}
	if r.end-r.first < whole {
		return r, absent
	}
	return r, nil
}

func compareCell(c *pipeline.Cell, all []*comparison, shares *compareShares) {
	var known, fromZero bool
	for number, v := range all {
		before, after := v.inputs[0].of(c), v.inputs[1].of(c)
		for i, from := range v.ranges[0] {
			to := v.ranges[1][i]
			a, _ := relate.Mean(before[from.first:from.end])
			b, _ := relate.Mean(after[to.first:to.end])
			change, percent := relate.Change(a, b)
			if c.Outputs[v.output][i], c.Outputs[v.output+1][i] = float32(change), float32(percent); change == change {
				known, fromZero = true, fromZero || a == 0
				shares.add(c, number, i, relate.DirectionOf(change))
			}
		}
	}
	if !known {
		c.Tally[pipeline.NoData]++
	} else if fromZero {
		c.Tally["cells lack some percent change, because it would start from zero"]++
	}
}
