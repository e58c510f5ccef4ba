package units

import "fmt"

// Quantity is a kind of measurement, with the unit that drydown holds it in.
type Quantity uint8

// The quantities.
const (
	AsStored    Quantity = iota // any unit, left alone
	Water                       // mm
	Evaporation                 // mm, which may come as latent heat
	Storage                     // mm, held and not flowing
	Temperature                 // degC
	Percentage                  // %
	Ratio                       // kg/kg
	Speed                       // m/s
	Radiation                   // MJ m-2
	Sunshine                    // hours
	Pressure                    // kPa
	Height                      // m, which may come as geopotential
	Angle                       // degrees
	Frequency                   // a day
	WaterRate                   // mm a day
)

// Per is the span of time that a converted value covers.
type Per uint8

// The spans. A State, such as a temperature, has none.
const (
	State Per = iota
	PerSample
	PerDay
	PerMonth
	PerYear
)

// Conversion takes a stored value v to Scale*v + Offset.
type Conversion struct {
	Scale, Offset float64
	Per           Per
}

const (
	latentHeat = 2.501e6 // J to evaporate a kg of water
	gravity    = 9.80665 // m s-2
)

// A form is one dimension in which a quantity can come, and how many of the
// quantity's own unit one SI unit of it makes.
type form struct {
	dim  dimension
	size float64
}

var quantities = map[Quantity]struct {
	example string
	flows   bool
	forms   []form
}{
	Water:       {"mm, mm/day or kg m-2 s-1", true, []form{{length, 1000}, {load, 1}}},
	Evaporation: {"mm, mm/day, kg m-2 s-1 or W m-2", true, []form{{length, 1000}, {load, 1}, {exposure, 1 / latentHeat}}},
	Storage:     {"mm or inches", false, []form{{length, 1000}, {load, 1}}},
	Temperature: {"K, degC or degF", false, []form{{temperature, 1}}},
	Percentage:  {"% or 1", false, []form{{dimension{}, 100}}},
	Ratio:       {"kg/kg or g/kg", false, []form{{dimension{}, 1}}},
	Speed:       {"m/s, km/h or knots", false, []form{{speed, 1}}},
	Radiation:   {"W m-2, J m-2 or MJ m-2 day-1", true, []form{{exposure, 1e-6}}},
	Sunshine:    {"hours or s", true, []form{{duration, 1.0 / 3600}}},
	Pressure:    {"Pa, hPa or kPa", false, []form{{pressure, 1e-3}}},
	Height:      {"m or ft", false, []form{{length, 1}, {dimension{m: 2, s: -2}, 1 / gravity}}},
	Frequency:   {"day-1", true, []form{{dimension{}, 1}}},
	WaterRate:   {"mm/day or kg m-2 s-1", true, []form{{length, 1000}, {load, 1}}},
	Angle:       {"degrees_north", false, []form{{dimension{degree: 1}, 1}}},
}

// Example lists some units in which the quantity may come.
func (q Quantity) Example() string { return quantities[q].example }

// From returns the conversion from a stored unit.
func (q Quantity) From(text string) (Conversion, error) {
	if q == AsStored {
		return Conversion{Scale: 1}, nil
	}
	u, err := Parse(text)
	if err != nil {
		return Conversion{}, err
	}
	spec := quantities[q]
	for _, f := range spec.forms {
		c := Conversion{Scale: u.scale * f.size}
		switch span := u.times(Unit{scale: 1, dim: f.dim}, -1).dim; {
		case span == dimension{} && q == Temperature:
			c.Offset = u.offset - 273.15
		case span == dimension{} && !spec.flows:
		case !spec.flows:
			continue
		case span == dimension{}:
			c.Per = PerSample
		case span == dimension{s: -1}:
			c.Scale, c.Per = c.Scale*86400, PerDay
		case span == dimension{month: -1}:
			c.Per = PerMonth
		case span == dimension{year: -1}:
			c.Per = PerYear
		default:
			continue
		}
		return c, nil
	}
	return Conversion{}, fmt.Errorf("%q is not a unit like %s", text, spec.example)
}

// IsFraction reports whether a unit has no dimension, as m3 m-3 has none.
func IsFraction(text string) bool {
	u, err := Parse(text)
	return err == nil && u.dim == dimension{}
}
