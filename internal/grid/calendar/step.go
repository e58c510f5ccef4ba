package calendar

import (
	"fmt"
	"iter"
)

// Step is a division of time. Each step of a calendar has an index, and
// consecutive steps have consecutive indices.
type Step uint8

// The steps, from fine to coarse. A year has 73 pentads, or 72 if it has 360
// days; 29 February belongs to none of them.
const (
	Day Step = iota
	Pentad
	Month
	Quarter // January to March, and so on
	Season  // December to February, and so on; a winter belongs to its January's year
	Year
)

var stepNames = [...]string{"day", "pentad", "month", "quarter", "season", "year"}

// ParseStep reads a step's name.
func ParseStep(name string) (Step, error) {
	for s, known := range stepNames {
		if name == known {
			return Step(s), nil
		}
	}
	return 0, fmt.Errorf("unknown step %q", name)
}

func (s Step) String() string { return stepNames[s] }

// Divides reports whether each coarse step is made of whole steps of s.
func (s Step) Divides(coarse Step) bool {
	return s == coarse || s == Day || s == Month && coarse > s || coarse == Year && s != Season
}

// Slots returns the number of steps in a year that has no 29 February.
func (s Step) Slots(c Calendar) int {
	days := 365
	if c == Day360 {
		days = 360
	}
	return [...]int{days, days / 5, 12, 4, 4, 1}[s]
}

// Index returns the step in whose bounds a day lies.
func (s Step) Index(c Calendar, day int) int {
	if s == Day {
		return day
	}
	d := c.Date(day)
	switch {
	case s == Year:
		return d.Year
	case s == Month:
		return 12*d.Year + d.Month - 1
	case s == Quarter:
		return 4*d.Year + (d.Month-1)/3
	case s == Season:
		return 4*d.Year + d.Month/3
	case c == Day360:
		return 72*d.Year + 6*(d.Month-1) + (d.Day-1)/5
	}
	return 73*d.Year + (daysBefore[d.Month-1]+d.Day-1)/5
}

// Start returns the first day of a step.
func (s Step) Start(c Calendar, index int) int {
	if s == Day {
		return index
	}
	year := FloorDiv(index, s.Slots(c))
	slot := index - year*s.Slots(c)
	switch {
	case s == Quarter:
		return Month.Start(c, 3*index)
	case s == Season:
		return Month.Start(c, 3*index-1)
	case s != Pentad:
		return c.Day(Date{year, slot + 1, 1})
	case c == Day360:
		return c.Day(Date{year, 1, 1}) + 5*slot
	}
	d := NoLeap.Date(5 * slot)
	return c.Day(Date{year, d.Month, d.Day})
}

// Length returns the number of days that count towards a step.
func (s Step) Length(c Calendar, index int) int {
	if s == Pentad {
		return 5
	}
	return s.Start(c, index+1) - s.Start(c, index)
}

// IsLeapDay reports whether a day is an intercalary 29 February.
func (c Calendar) IsLeapDay(day int) bool {
	d := c.Date(day)
	return c != Day360 && d.Month == 2 && d.Day == 29
}

// Parts yields the indices of the finer steps that count towards a step.
func (s Step) Parts(c Calendar, index int, fine Step) iter.Seq[int] {
	return func(yield func(int) bool) {
		first, end := fine.Index(c, s.Start(c, index)), fine.Index(c, s.Start(c, index+1))
		holdsLeapDay := s == Pentad && end-first > 5
		for part := first; part < end; part++ {
			if (!holdsLeapDay || !c.IsLeapDay(part)) && !yield(part) {
				return
			}
		}
	}
}
