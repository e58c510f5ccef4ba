package product

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"drydown/indices/standardized"
	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// periodOptions say over what an index sums: rolling windows, a fixed season, or a
// season as it grows.
type periodOptions struct {
	scales      []int
	season      season
	progressive bool
	step        string
}

const (
	usualScale   = 3
	longestScale = 20_000
)

func (p *periodOptions) declare(flags *pflag.FlagSet) {
	declareScales(flags, &p.scales)
	flags.Var(&p.season, "season", "sum over these months instead, for one value a year; oct-sep is a hydrological year")
	flags.BoolVar(&p.progressive, "progressive", false, "with --season: a value for each of its months, summed from the first")
	flags.Var(oneOf(&p.step, "day", "pentad", "month"), "step", "what --scale counts (default month, or the input's step if that is coarser)")
}

func declareScales(flags *pflag.FlagSet, scales *[]int) {
	flags.IntSliceVar(scales, "scale", nil, "sum over so many `STEPS`; several may be given (default 3, or 1 for seasons and years)")
}

func checkScales(scales []int) error {
	for i, scale := range scales {
		if scale < 1 || scale > longestScale || slices.Contains(scales[:i], scale) {
			return fault.Errorf("--scale takes different numbers of steps from 1 to %d, such as 3,12; %d is not one, or is there twice.", longestScale, scale)
		}
	}
	return nil
}

func (p *periodOptions) check() error {
	switch {
	case p.season.given() && p.scales != nil:
		return fault.Errorf("--season and --scale both say what to sum over. Give only one of them.")
	case p.season.given() && p.step != "" && p.step != calendar.Month.String():
		return fault.Errorf("--season is made of months, so it does not go with --step %s. Leave one out.", p.step)
	case p.progressive && !p.season.given():
		return fault.Errorf("--progressive grows a season from its first month. Name the season, as in --season nov-jun.")
	}
	return checkScales(p.scales)
}

// settle returns the step, and the most steps before one that its sum takes in.
func (p *periodOptions) settle(s *setting) (step calendar.Step, before int) {
	if p.season.given() {
		p.step = calendar.Month.String()
		return calendar.Month, p.season.months() - 1
	}
	if step = s.step(&p.step, calendar.Month); p.scales == nil {
		if p.scales = []int{usualScale}; step > calendar.Month {
			p.scales = []int{1}
		}
	}
	return step, slices.Max(p.scales) - 1
}

// A period is one way to sum a frame's series.
type period struct {
	suffix, about string // for variables' names and long names
	sum           func(a *standardized.Accumulator, sums, series []float32)
	slots         []int // the times of year at which it has a value

	// frame is what the outputs lie on: the series' own, or its years if yearly is set.
	frame  *frame
	yearly bool
}

func (p *periodOptions) periods(s *setting, f *frame) (periods []period, err error) {
	if p.season.given() {
		return p.seasonal(s, f)
	}
	every := make([]int, f.Slots())
	for slot := range every {
		every[slot] = slot
	}
	for _, scale := range p.scales {
		if record, _ := s.record(f.Step); scale > record.Len {
			return nil, fault.Errorf("%s: --scale %d is longer than the record, which has %d %ss. Give a shorter one, or more data.",
				s.fields[0].Path(), scale, record.Len, f.Step)
		}
		periods = append(periods, period{
			suffix: strconv.Itoa(scale), about: fmt.Sprintf("%d-%s", scale, f.Step), slots: every, frame: f,
			sum: func(a *standardized.Accumulator, sums, series []float32) { a.Rolling(sums, series, scale) },
		})
	}
	return periods, nil
}

// seasonal dates a season, like any sum, by its last month.
func (p *periodOptions) seasonal(s *setting, f *frame) ([]period, error) {
	slots, months := p.season.slots(), p.season.months()
	whole := period{
		suffix: strings.ReplaceAll(p.season.String(), "-", "_"), about: "progressive " + p.season.String(), slots: slots, frame: f,
		sum: func(_ *standardized.Accumulator, sums, series []float32) {
			standardized.Progressive(sums, series, slots[0], months, 12)
		},
	}
	if p.progressive {
		return []period{whole}, nil
	}
	years := &frame{Axis: calendar.Axis{Calendar: f.Calendar, Step: calendar.Year}.Over(f.Years())}
	var seasons []pipeline.Interval
	for last := slots[months-1]; last < f.offset+f.time.Len; last += 12 {
		if last < f.offset {
			years.offset++
		} else {
			seasons = append(seasons, pipeline.Interval{Stamp: f.Start(last), Start: f.Start(last + 1 - months), End: f.Start(last + 1)})
		}
	}
	if seasons == nil {
		return nil, fault.Errorf("%s: no season %s ends within the record, or --period. Give --progressive for the months so far.", s.fields[0].Path(), &p.season)
	}
	years.time = pipeline.IntervalDimension(f.Calendar, seasons, len(seasons))
	whole.about, whole.slots, whole.frame, whole.yearly = p.season.String(), slots[months-1:], years, true
	return []period{whole}, nil
}

// slotSteps lists, for each time of year, the frame's steps that fall on it, year by
// year. After those of 28 February come the 29ths, which share its fit and are no
// part of its sample.
func slotSteps(f *frame) [][]int32 {
	steps := make([][]int32, f.Slots())
	var leapDays []int32
	for t := range f.Len {
		if f.Step == calendar.Day && f.Calendar.IsLeapDay(f.First+t) {
			leapDays = append(leapDays, int32(t))
			continue
		}
		slot := (t - len(leapDays)) % len(steps)
		steps[slot] = append(steps[slot], int32(t))
	}
	const february28 = 58
	if leapDays != nil {
		steps[february28] = append(steps[february28], leapDays...)
	}
	return steps
}
