package product

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"drydown/indices/pet"
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// choosePenman takes the best of what the inputs offer, and FAO-56's stand-ins for the rest.
func (p *petSource) choosePenman(s *setting) error {
	if err := p.need(s, grid.Tmax, grid.Tmin); err != nil {
		return err
	}
	var lacking []string
	for _, term := range []struct {
		name, fallback string
		roles          []*grid.Role
	}{
		{"radiation", fmt.Sprintf("from the temperature range, with kRs %g", p.options.kRs), []*grid.Role{grid.NetRadiation, grid.Solar, grid.Sunshine}},
		{"humidity", "from tmin as the dew point", humidityRoles},
		{"wind", "taken as 2 m/s", []*grid.Role{grid.Wind}},
	} {
		r, err := p.prefer(s, term.roles...)
		text := term.name + " " + term.fallback
		switch {
		case err != nil:
			return err
		case r == nil:
			lacking = append(lacking, term.name)
		case r == grid.Wind:
			text, p.heeded = fmt.Sprintf("wind at %g m", p.options.windHeight), append(p.heeded, windHeightFlag)
		default:
			text = term.name + " from " + r.Name
		}
		p.details = append(p.details, text)
	}
	if lacking != nil {
		p.name += " without " + strings.Join(lacking, ", ")
	}
	if slices.Contains(lacking, "radiation") {
		p.name, p.heeded = fmt.Sprintf("%s; kRs=%g", p.name, p.options.kRs), append(p.heeded, kRsFlag)
	} else if !p.needsSun() {
		p.name += " on net radiation"
	}
	return p.chooseAltitude(s)
}

// chooseAltitude takes pressure and elevation, of which either can stand in for the other.
func (p *petSource) chooseAltitude(s *setting) error {
	if _, err := p.prefer(s, grid.Pressure); err != nil {
		return err
	}
	if !p.uses(grid.Pressure) || p.needsSun() {
		if _, err := p.prefer(s, grid.Elevation); err != nil {
			return err
		}
	}
	switch {
	case !p.uses(grid.Pressure) && !p.uses(grid.Elevation):
		p.details = append(p.details, "sea level assumed")
		s.warn("the inputs have neither pressure nor elevation, so PET is that of sea level. Add a file that has one, or give --set elevation=METRES")
	case !p.uses(grid.Pressure):
		p.details = append(p.details, "pressure from elevation")
	case !p.uses(grid.Elevation) && p.needsSun():
		p.details = append(p.details, "elevation from pressure")
	}
	return nil
}

// A penman reads the weather off the inputs in use. It is for one worker.
type penman struct {
	inputs              []*grid.Field // tmax, tmin and then the others
	radiation, humidity *grid.Role    // or nil
	// The places among the inputs, or -1.
	radiationAt, humidityAt, windAt, pressureAt int

	windFactor, kRs float64
	elevation       grid.Lookup // or nil

	lastElevation, lastPressure float64
}

func (b *petBinding) newPenman() (m penman, err error) {
	m = penman{inputs: b.fields(grid.Tmax, grid.Tmin), windFactor: pet.WindFactor(b.options.windHeight), kRs: b.options.kRs, lastElevation: math.NaN()}
	add := func(roles ...*grid.Role) (*grid.Role, int) {
		at := slices.IndexFunc(roles, b.uses)
		if at < 0 {
			return nil, -1
		}
		m.inputs = append(m.inputs, b.setting.field(roles[at]))
		return roles[at], len(m.inputs) - 1
	}
	m.radiation, m.radiationAt = add(grid.NetRadiation, grid.Solar, grid.Sunshine)
	m.humidity, m.humidityAt = add(grid.RH, grid.Dewpoint, grid.SpecificHumidity)
	_, m.windAt = add(grid.Wind)
	_, m.pressureAt = add(grid.Pressure)
	if b.uses(grid.Elevation) {
		m.elevation, err = b.setting.field(grid.Elevation).Lookup()
	}
	return m, err
}

// altitude returns the elevation and the pressure.
func (m *penman) altitude(inputs [][]float32, at int, site *site) (elevation, pressure float64) {
	if m.elevation != nil {
		elevation = m.elevation(site.row, site.column)
	}
	if m.pressureAt < 0 {
		if elevation != m.lastElevation {
			m.lastElevation, m.lastPressure = elevation, pet.Pressure(elevation)
		}
		return elevation, m.lastPressure
	}
	if pressure = float64(inputs[m.pressureAt][at]); m.elevation == nil && m.radiation != grid.NetRadiation {
		elevation = pet.Elevation(pressure)
	}
	return elevation, pressure
}

// rate returns mm a day.
func (m *penman) rate(inputs [][]float32, at int, site *site, soilHeat float64) float64 {
	value := func(input int) float64 { return float64(inputs[input][at]) }
	elevation, pressure := m.altitude(inputs, at, site)
	w := pet.Weather{Tmax: value(0), Tmin: value(1), Wind: 2, Pressure: pressure, SoilHeat: soilHeat}
	if w.Saturation = pet.MeanSaturation(w.Tmax, w.Tmin); m.windAt >= 0 {
		w.Wind = max(0, value(m.windAt)) * m.windFactor
	}
	switch m.humidity {
	case grid.RH:
		w.Vapour = pet.VapourFromRelative(w.Saturation, value(m.humidityAt))
	case grid.Dewpoint:
		w.Vapour = pet.Saturation(value(m.humidityAt))
	case grid.SpecificHumidity:
		w.Vapour = pet.VapourFromSpecific(value(m.humidityAt), pressure)
	default:
		w.Vapour = pet.Saturation(w.Tmin)
	}
	switch sun := site.sun; m.radiation {
	case grid.NetRadiation:
		w.NetRadiation = value(m.radiationAt)
	case grid.Solar:
		w.NetRadiation = sun.NetRadiation(&w, value(m.radiationAt), elevation)
	case grid.Sunshine:
		w.NetRadiation = sun.NetRadiation(&w, sun.SolarFromSunshine(value(m.radiationAt)), elevation)
	default:
		w.NetRadiation = sun.NetRadiation(&w, sun.SolarFromRange(w.Tmax, w.Tmin, m.kRs, elevation), elevation)
	}
	return pet.PenmanMonteith(&w)
}

func (b *petBinding) penman() (series, error) {
	model, err := b.newPenman()
	if err != nil {
		return nil, err
	}
	if b.step == calendar.Month {
		return b.monthlyPenman(model)
	}
	return b.derived(model.inputs, func() dailyRate {
		m := model
		return func(inputs [][]float32, at int, site *site) float64 { return m.rate(inputs, at, site, 0) }
	}), nil
}

// monthlyPenman works in the kernel, since a month's soil heat flux depends on the months
// before and after it.
func (b *petBinding) monthlyPenman(model penman) (series, error) {
	months, orbit := b.fine(), b.orbit()
	wide := months
	wide.First, wide.Len = months.First-1, months.Len+2
	sources := make([]series, len(model.inputs))
	for i, f := range model.inputs {
		if f.Timed() {
			sources[i] = b.setting.series(b.job, f.Role, wide)
			continue
		}
		constant, err := f.Lookup()
		if err != nil {
			return nil, err
		}
		values := slices.Repeat([]float32{float32(constant(0, 0))}, wide.Len)
		sources[i] = func() func(*pipeline.Cell) []float32 { return func(*pipeline.Cell) []float32 { return values } }
	}
	spans, kinds := b.spans(months)
	b.job.KernelMemory += 4 * int64(months.Len)
	return b.summed(func() func(*pipeline.Cell) []float32 {
		m, inputs, out, suns := model, make([][]float32, len(sources)), make([]float32, months.Len), make([]pet.Sun, len(spans))
		here := site{latitude: math.NaN()}
		var getters []func(*pipeline.Cell) []float32
		for _, source := range sources {
			getters = append(getters, source())
		}
		mean := func(at int) float64 { return (float64(inputs[0][at]) + float64(inputs[1][at])) / 2 }
		return func(c *pipeline.Cell) []float32 {
			for i, get := range getters {
				inputs[i] = get(c)
			}
			countInverted(inputs[0][1:][:months.Len], inputs[1][1:], c.Tally)
			here.row, here.column = c.Row, c.Column
			if latitude := b.latitude(c.Row, c.Column); latitude != here.latitude {
				here.latitude = latitude
				for i, span := range spans {
					suns[i] = orbit.Sun(latitude, span.first, span.days)
				}
			}
			for i, kind := range kinds {
				here.sun = suns[kind]
				rate := m.rate(inputs, i+1, &here, pet.MonthlySoilHeat(mean(i), mean(i+1), mean(i+2)))
				out[i] = float32(rate * float64(spans[kind].days))
			}
			return out
		}
	}), nil
}
