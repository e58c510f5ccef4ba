package product

import (
	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
)

// baselineOptions belong to every product that is calibrated on some years.
type baselineOptions struct {
	years    calendar.Years
	minYears int
}

func (b *baselineOptions) declare(flags *pflag.FlagSet) {
	flags.Var(&b.years, "baseline", "calibrate on these years (default the whole record)")
	flags.IntVar(&b.minYears, "min-years", 10, "a time of year needs values in `N` baseline years")
}

func (b *baselineOptions) check() error {
	if b.minYears < 1 {
		return fault.Errorf("--min-years must be at least 1, not %d.", b.minYears)
	}
	return nil
}

// settle checks the baseline against the record, and records the years really used.
func (b *baselineOptions) settle(s *setting, record calendar.Axis) (calendar.Years, error) {
	years, present := b.years, s.yearsWithData(record.Years())
	used := present
	if years.Given() {
		if used = s.yearsWithData(years); len(used) < years.Len() {
			return years, fault.Errorf("%s: --baseline %s has years that the record does not touch. The record has %s: choose a baseline within that.",
				s.fields[0].Path(), years, spellYears(present))
		}
	}
	if len(used) < b.minYears {
		return years, fault.Errorf("%s: the baseline has %d years (%s), and at least %d are needed. The record has %s.\nGive a longer baseline, or lower --min-years.",
			s.fields[0].Path(), len(used), spellYears(used), b.minYears, spellYears(present))
	}
	s.note("baseline: %s", spellYears(used))
	s.attrs = append(s.attrs, netcdf.Text("baseline", spellYears(used)))
	return calendar.Years{First: used[0], Last: used[len(used)-1]}, nil
}

// frame settles the baseline and the steps, for a kernel that looks so far before
// and after a step.
func (b *baselineOptions) frame(s *setting, step calendar.Step, before, after int) (f *frame, baseline calendar.Years, err error) {
	record, err := s.record(step)
	if err != nil {
		return nil, baseline, err
	}
	written, err := s.written(record)
	if err != nil {
		return nil, baseline, err
	}
	if baseline, err = b.settle(s, record); err != nil {
		return nil, baseline, err
	}
	return newFrame(record, written, baseline, before, after), baseline, nil
}
