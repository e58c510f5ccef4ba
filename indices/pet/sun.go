// Package pet estimates potential evapotranspiration: FAO-56 Penman-Monteith,
// Thornthwaite, Hargreaves and Blaney-Criddle. It works on plain numbers and slices,
// in which NaN is a missing value and gives NaN, and imports only the standard library.
//
// Temperatures are in degrees Celsius, pressures in kPa, radiation in MJ m-2 day-1 and
// latitudes in degrees north. Equation numbers are those of FAO-56 (Allen et al. 1998).
package pet

import "math"

// Orbit holds the sun's position on each day of the year.
type Orbit struct{ days [366]position }

type position struct {
	sin, cos, tan float64 // of the declination
	nearness      float64 // the inverse relative distance
}

// NewOrbit returns the orbit of a calendar whose common year has so many days: 365,
// or 360 in some models (eq. 23 and 24). Day 366 repeats day 1.
func NewOrbit(yearLength int) *Orbit {
	o := new(Orbit)
	for i := range o.days {
		angle := 2 * math.Pi * float64(i+1) / float64(yearLength)
		sin, cos := math.Sincos(0.409 * math.Sin(angle-1.39))
		o.days[i] = position{sin, cos, sin / cos, 1 + 0.033*math.Cos(angle)}
	}
	return o
}

// sunset returns the cosine of the sunset hour angle: 1 in polar night and -1 under
// the midnight sun (eq. 25).
func (p *position) sunset(tanLatitude float64) float64 { return max(-1, min(1, -tanLatitude*p.tan)) }

// Sun is what a day, or the mean of some, receives at the top of the atmosphere.
type Sun struct {
	Daylight  float64 // N, in hours (eq. 34)
	Radiation float64 // Ra (eq. 21)
}

// Sun returns the mean over n days from a day of the year, counted from 1. They must
// end by day 366.
func (o *Orbit) Sun(latitude float64, day, n int) Sun {
	const solarConstant = 0.0820 // MJ m-2 min-1
	sin, cos := math.Sincos(latitude * math.Pi / 180)
	var angles, radiation float64
	for _, p := range o.days[day-1:][:n] {
		cosOmega := p.sunset(sin / cos)
		omega := math.Acos(cosOmega)
		angles += omega
		radiation += p.nearness * (omega*sin*p.sin + cos*p.cos*math.Sqrt(1-cosOmega*cosOmega))
	}
	perDay := 24 / math.Pi / float64(n)
	return Sun{Daylight: perDay * angles, Radiation: max(0, perDay*60*solarConstant*radiation)}
}

// Daylight sets the hours of daylight of each day from 1 January on, for up to 366
// days (eq. 34).
func (o *Orbit) Daylight(hours []float64, latitude float64) {
	tan := math.Tan(latitude * math.Pi / 180)
	for i := range hours {
		hours[i] = 24 / math.Pi * math.Acos(o.days[i].sunset(tan))
	}
}
