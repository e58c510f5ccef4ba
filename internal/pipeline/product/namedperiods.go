package product

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
	"drydown/internal/pipeline"
)

type namedPeriod struct {
	name  string
	years calendar.Years
}

// namedPeriods is a flag of NAME=YEARS, kept in order of their middles.
type namedPeriods []namedPeriod

// Set takes one period, or several with commas between them. A period without a name
// is named for its years.
func (n *namedPeriods) Set(text string) error {
	for part := range strings.SplitSeq(text, ",") {
		name, years, named := strings.Cut(part, "=")
		if !named {
			years = name
		}
		p := namedPeriod{name: strings.TrimSpace(name)}
		if err := p.years.Set(years); err != nil || len(strings.Fields(p.name)) != 1 {
			return errors.New("expected names of one word and years, such as past=1981-2014,future=2066-2099")
		}
		middle := func(p namedPeriod) int { return p.years.First + p.years.Last }
		if slices.ContainsFunc(*n, func(q namedPeriod) bool { return q.name == p.name || middle(q) == middle(p) }) {
			return fmt.Errorf("%s has the name or the middle of another period, and a time axis cannot hold both", part)
		}
		*n = append(*n, p)
		slices.SortFunc(*n, func(a, b namedPeriod) int { return middle(a) - middle(b) })
	}
	return nil
}

func (*namedPeriods) Type() string { return "NAME=YEARS" }

func (n *namedPeriods) String() string {
	parts := make([]string, len(*n))
	for i, p := range *n {
		parts[i] = p.name + "=" + p.years.String()
	}
	return strings.Join(parts, ",")
}

// span returns the years from the first period's start to the last one's end.
func (n *namedPeriods) span() (all calendar.Years) {
	for i, p := range *n {
		if i == 0 {
			all = p.years
		}
		all = calendar.Years{First: min(all.First, p.years.First), Last: max(all.Last, p.years.Last)}
	}
	return all
}

// dimension checks the periods against the record, and makes a time axis of them: each
// at its middle, with its bounds.
func (n *namedPeriods) dimension(s *setting) (*pipeline.Dimension, error) {
	var (
		intervals []pipeline.Interval
		names     []string
	)
	for _, p := range *n {
		if len(s.yearsWithData(p.years)) < p.years.Len() {
			record := calendar.Cover(s.calendar, calendar.Year, s.firstDay, s.lastDay).Years()
			return nil, fault.Errorf("%s: the period %s=%s has years that the record does not touch. The record has %s: choose periods within that.",
				s.fields[0].Path(), p.name, p.years, spellYears(s.yearsWithData(record)))
		}
		start, end := calendar.Year.Start(s.calendar, p.years.First), calendar.Year.Start(s.calendar, p.years.Last+1)
		intervals, names = append(intervals, pipeline.Interval{Stamp: calendar.FloorDiv(start+end, 2), Start: start, End: end}), append(names, p.name)
	}
	time := pipeline.IntervalDimension(s.calendar, intervals, len(intervals))
	time.Vars[0].Attrs = append(time.Vars[0].Attrs, netcdf.Text("period_names", strings.Join(names, " ")))
	return time, nil
}
