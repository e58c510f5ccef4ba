package calendar

// Axis is a run of consecutive steps.
type Axis struct {
	Calendar Calendar
	Step     Step
	First    int // index of the first step
	Len      int
}

// Cover returns the axis from the step that holds the first day to the one that
// holds the last.
func Cover(c Calendar, s Step, firstDay, lastDay int) Axis {
	first := s.Index(c, firstDay)
	return Axis{c, s, first, s.Index(c, lastDay) - first + 1}
}

// Start returns the first day of the axis's i-th step; i may be Len.
func (a Axis) Start(i int) int { return a.Step.Start(a.Calendar, a.First+i) }

// Date returns the date on which the i-th step starts.
func (a Axis) Date(i int) Date { return a.Calendar.Date(a.Start(i)) }

// Length returns the number of days that count towards the i-th step.
func (a Axis) Length(i int) int { return a.Step.Length(a.Calendar, a.First+i) }

// Slots returns the number of steps in a year that has no 29 February.
func (a Axis) Slots() int { return a.Step.Slots(a.Calendar) }

// Years returns the years that the axis touches.
func (a Axis) Years() Years { return Years{a.Year(0), a.Year(a.Len - 1)} }

// Year returns the year that the i-th step belongs to.
func (a Axis) Year(i int) int { return a.Calendar.Date(a.Start(i+1) - 1).Year }

// Over returns the axis with a's calendar and step that spans whole years.
func (a Axis) Over(y Years) Axis {
	first := func(year int) int { return a.Step.Index(a.Calendar, a.Calendar.Day(Date{year, 1, 1})) }
	return Axis{a.Calendar, a.Step, first(y.First), first(y.Last+1) - first(y.First)}
}

// Within returns the part of the axis that lies in the given years. It may be
// empty.
func (a Axis) Within(y Years) Axis {
	limit := a.Over(y)
	first := max(a.First, limit.First)
	end := min(a.First+a.Len, limit.First+limit.Len)
	return Axis{a.Calendar, a.Step, first, max(0, end-first)}
}
