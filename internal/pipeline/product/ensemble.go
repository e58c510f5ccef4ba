package product

import (
	"slices"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
	"drydown/internal/relate"
)

var ensembleProduct = &Product{
	Name:    "ensemble",
	Summary: "the mean, median, spread and agreement of several models",
	Help: "Needs one of drydown's results for each member. Steps are matched by date, whatever their calendars.\n" +
		"Writes, for each variable: NAME_mean, NAME_median, NAME_spread, NAME_agreement and NAME_members.",
	Examples: []string{
		"drydown ensemble change_*.nc -o ensemble.nc",
		"drydown ensemble coarse.nc fine.nc finer.nc --regrid bilinear -o ensemble.nc",
	},
	newMethod:  func() method { return &ensembleMethod{} },
	readsCubes: true,
}

type ensembleMethod struct{ relateInputs }

func (*ensembleMethod) check() error { return nil }

// An ensembleVariable is one variable of all the members.
type ensembleVariable struct {
	inputs []parameter
	places [][]int // for each member, where it has each of the output's steps, or -1
	output int
}

func (m *ensembleMethod) plan(s *setting) (*pipeline.Job, error) {
	paths, err := m.files(s)
	if err != nil {
		return nil, err
	} else if len(paths) < 2 {
		return nil, fault.Errorf("%s: an ensemble needs two members or more, and this is the only one. Give a file for each.", paths[0])
	}
	shared, err := relateShared(s, paths)
	if err != nil {
		return nil, err
	}
	job, leads := s.cubeJob("Ensemble statistics", shared[0][0].Space), relateLeads{}
	var all []ensembleVariable
	for _, members := range shared {
		steps, err := ensembleSteps(s, members)
		if err != nil {
			return nil, err
		}
		first := members[0]
		lead, err := leads.of(steps, first)
		if err != nil {
			return nil, err
		}
		output := func(suffix, about, unit string) pipeline.Output {
			return pipeline.Output{Name: first.Name + suffix, Attrs: describe(about+" "+first.title(), unit), Lead: lead}
		}
		number, wanted := relateOutputs(s, job, output("_mean", "ensemble mean of", first.unit()), output("_median", "ensemble median of", first.unit()),
			output("_spread", "standard deviation between members of", first.unit()),
			output("_agreement", "share of members with the commonest sign of", "1"), output("_members", "members with a value of", "1"))
		if !wanted {
			continue
		}
		v := ensembleVariable{output: number}
		for _, member := range members {
			input, err := m.read(s, member)
			if err != nil {
				return nil, err
			}
			v.inputs, v.places = append(v.inputs, input), append(v.places, steps.find(member.steps))
		}
		all = append(all, v)
	}
	if err := leads.checkPeriod(s); err != nil {
		return nil, err
	}
	s.note("members: %d", len(paths))
	job.NewKernel = func() pipeline.Kernel {
		values := make([]float64, len(paths))
		return func(c *pipeline.Cell) { ensembleCell(c, all, values) }
	}
	return m.finish(s, job)
}

// ensembleSteps returns the output's steps: all that any member has. Named periods and
// dimensions other than time must be the same in all.
func ensembleSteps(s *setting, members []*relateVariable) (*relateSteps, error) {
	first := members[0]
	for _, member := range members {
		a, b := first.steps, member.steps
		if !a.like(b) || !a.regular && (len(a.keys) != len(b.keys) || slices.Contains(a.find(b), -1)) {
			return nil, fault.Errorf("%s: %s is %s,\nbut in %s it is %s.\nMake all members with the same steps; --period cuts seasons to the same years.", member.Path, member.Name, b, first.Path, a)
		}
	}
	if !first.steps.regular {
		return first.steps.within(s, first.Path)
	}
	union := &relateSteps{lead: "time", calendar: ensembleCalendar(members), regular: true, step: first.steps.step}
	var starts, ends []int
	for _, member := range members {
		start, _ := member.steps.middleIn(union.calendar, 0)
		end, _ := member.steps.middleIn(union.calendar, len(member.steps.keys)-1)
		starts, ends = append(starts, start), append(ends, end)
	}
	if slices.Max(starts) > slices.Min(ends) {
		early, late := members[slices.Index(ends, slices.Min(ends))], members[slices.Index(starts, slices.Max(starts))]
		return nil, fault.Errorf("%s: %s is %s,\nbut in %s it is %s.\nMembers must overlap in time: give one file for each model, all of the same years.", early.Path, early.Name, early.steps, late.Path, late.steps)
	}
	axis := calendar.Cover(union.calendar, union.step, slices.Min(starts), slices.Max(ends))
	for i := range axis.Len {
		union.add(pipeline.Interval{Stamp: axis.Start(i), Start: axis.Start(i), End: axis.Start(i + 1)})
	}
	return union.within(s, first.Path)
}

// ensembleCalendar returns the calendar that most members have. A tie does not go by their order.
func ensembleCalendar(members []*relateVariable) calendar.Calendar {
	votes, best := map[calendar.Calendar]int{}, members[0].Calendar
	for _, member := range members {
		votes[member.Calendar]++
	}
	for c, n := range votes {
		if n > votes[best] || n == votes[best] && c < best {
			best = c
		}
	}
	return best
}

func ensembleCell(c *pipeline.Cell, all []ensembleVariable, values []float64) {
	var known, partial bool
	for _, v := range all {
		out := c.Outputs[v.output:]
		series := make([][]float32, 0, 64) // on the stack, for ensembles of the usual size
		for _, input := range v.inputs {
			series = append(series, input.of(c))
		}
		for step := range out[0] {
			values = values[:0]
			for member, places := range v.places {
				if at := places[step]; at >= 0 && series[member][at] == series[member][at] {
					values = append(values, float64(series[member][at]))
				}
			}
			e, n := relate.Describe(values), len(values)
			out[0][step], out[1][step], out[2][step], out[3][step], out[4][step] = float32(e.Mean), float32(e.Median), float32(e.Spread), float32(e.Agreement), float32(n)
			known, partial = known || n > 0, partial || n > 0 && n < len(series)
		}
	}
	if !known {
		c.Tally[pipeline.NoData]++
	} else if partial {
		c.Tally["cells lack a member in some variable or step; NAME_members says where"]++
	}
}
