package product

import (
	"drydown/indices/pet"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
)

func (b *petBinding) hargreaves() series {
	return b.derived(b.fields(grid.Tmax, grid.Tmin), func() dailyRate {
		return func(inputs [][]float32, at int, site *site) float64 {
			return pet.Hargreaves(float64(inputs[0][at]), float64(inputs[1][at]), site.sun)
		}
	})
}

// meanFields returns tmean, or the extremes if it is not in use.
func (b *petBinding) meanFields() []*grid.Field {
	if b.uses(grid.Tmean) {
		return b.fields(grid.Tmean)
	}
	return b.fields(grid.Tmax, grid.Tmin)
}

func (b *petBinding) blaneyCriddle() series {
	orbit, c := b.orbit(), b.axis.Calendar
	return b.derived(b.meanFields(), func() dailyRate {
		years := yearlyDaylight{orbit: orbit}
		index, yearLength := 0, 0
		return func(inputs [][]float32, at int, site *site) float64 {
			if site.index != index || yearLength == 0 {
				index, yearLength = site.index, c.YearLength(calendar.Year.Index(c, b.step.Start(c, site.index)))
			}
			t := (float64(inputs[0][at]) + float64(inputs[len(inputs)-1][at])) / 2
			return pet.BlaneyCriddle(t, 100*site.sun.Daylight/years.hours(at, site.latitude, yearLength))
		}
	})
}

// A daylightYear is the hours of daylight in a year of so many days.
type daylightYear struct {
	latitude, hours float64
	days            int
}

// yearlyDaylight remembers that for each place in a block, since on a curvilinear grid
// each cell has its own latitude.
type yearlyDaylight struct {
	orbit *pet.Orbit
	cells []daylightYear
	last  daylightYear
}

func (y *yearlyDaylight) hours(at int, latitude float64, days int) float64 {
	if at >= len(y.cells) {
		y.cells = append(y.cells, make([]daylightYear, at+1-len(y.cells))...)
	}
	cell := &y.cells[at]
	if cell.latitude == latitude && cell.days == days {
		return cell.hours
	}
	if y.last.latitude != latitude || y.last.days != days {
		y.last = daylightYear{latitude, float64(days) * y.orbit.Sun(latitude, 1, days).Daylight, days}
	}
	*cell = y.last
	return cell.hours
}
