package grid

import (
	"math"

	"drydown/internal/grid/calendar"
	"drydown/internal/grid/units"
)

// Change perturbs a field as it is read, for a what-if run: v becomes Factor*v + Offset.
// The offset is in the role's unit, and by the day for a total.
type Change struct {
	Factor, Offset float64
	// With Ramp, it grows evenly from nothing at the step of FirstDay to the whole at that of LastDay.
	Ramp              bool
	FirstDay, LastDay int
}

// Perturb sets the field's change. Nil is none.
func (f *Field) Perturb(c *Change) { f.change = c }

// perturb changes the values of one step. What cannot be negative stops at 0, and
// relative humidity is not raised past 100.
func (f *Field) perturb(to, from []float32, cal calendar.Calendar, step calendar.Step, index int) {
	c, share := f.change, 1.0
	if first, last := step.Index(cal, c.FirstDay), step.Index(cal, c.LastDay); c.Ramp && last > first {
		share = min(max(float64(index-first)/float64(last-first), 0), 1)
	}
	factor, offset := 1+share*(c.Factor-1), share*c.Offset
	if f.Role.IsTotal() {
		offset *= float64(step.Length(cal, index))
	}
	floor, ceiling := float32(math.Inf(-1)), float32(math.Inf(1))
	if q := f.Role.quantity; q != units.Temperature && q != units.Height && q != units.Angle && f.Role != Balance && f.Role != NetRadiation {
		floor = 0
	}
	if f.Role == RH {
		ceiling = 100
	}
	for i, v := range from {
		to[i] = min(max(float32(factor*float64(v)+offset), min(floor, v)), max(ceiling, v))
	}
}
