package pet

import "math"

// Weather is what Penman-Monteith needs of a day, or of the mean day of a longer step.
type Weather struct {
	Tmax, Tmin float64
	// Saturation and Vapour are es and ea. With no humidity at hand, FAO-56 takes
	// Tmin for the dew point (eq. 48).
	Saturation, Vapour float64
	// Wind is in m/s at 2 m. With none at hand, FAO-56 takes 2.
	Wind     float64
	Pressure float64
	// NetRadiation is Rn. SoilHeat is G, which is 0 for steps of up to ten days.
	NetRadiation, SoilHeat float64
}

// PenmanMonteith returns the grass reference evapotranspiration in mm a day (eq. 6).
// Neither it nor the vapour pressure deficit goes below 0.
func PenmanMonteith(w *Weather) float64 {
	t := (w.Tmax + w.Tmin) / 2
	delta := 4098 * Saturation(t) / ((t + 237.3) * (t + 237.3))
	gamma := 0.000665 * w.Pressure
	radiative := 0.408 * delta * (w.NetRadiation - w.SoilHeat)
	aerodynamic := gamma * 900 / (t + 273) * w.Wind * max(0, w.Saturation-w.Vapour)
	return max(0, (radiative+aerodynamic)/(delta+gamma*(1+0.34*w.Wind)))
}

// SolarFromSunshine returns the solar radiation, Rs, from hours of sunshine, of which
// there can be no more than of daylight (eq. 35).
func (s Sun) SolarFromSunshine(hours float64) float64 {
	if s.Daylight == 0 {
		return 0 * hours
	}
	return (0.25 + 0.5*max(0, min(1, hours/s.Daylight))) * s.Radiation
}

// SolarFromRange returns Rs from the temperature range, up to that of a clear sky
// (eq. 50). The coefficient kRs is 0.16 inland and 0.19 on a coast.
func (s Sun) SolarFromRange(tmax, tmin, kRs, elevation float64) float64 {
	return min(kRs*math.Sqrt(max(0, tmax-tmin))*s.Radiation, s.clearSky(elevation))
}

// clearSky returns Rso (eq. 37).
func (s Sun) clearSky(elevation float64) float64 { return (0.75 + 2e-5*elevation) * s.Radiation }

// NetRadiation returns Rn over grass from Rs and the weather's temperatures and vapour
// pressure (eq. 38 to 40). Rs/Rso is at most 1. In polar night, where it has no value,
// it is taken as 1.
func (s Sun) NetRadiation(w *Weather, solar, elevation float64) float64 {
	const albedo, stefanBoltzmann = 0.23, 4.903e-9
	solar = max(0, solar)
	clearness := 1.0
	if clearSky := s.clearSky(elevation); clearSky != 0 {
		clearness = min(1, solar/clearSky)
	}
	fourth := func(t float64) float64 {
		square := (t + 273.16) * (t + 273.16)
		return square * square
	}
	longwave := stefanBoltzmann * (fourth(w.Tmax) + fourth(w.Tmin)) / 2 * (0.34 - 0.14*math.Sqrt(w.Vapour)) * (1.35*clearness - 0.35)
	return (1-albedo)*solar - longwave
}

// MonthlySoilHeat returns G from the mean temperatures of a month and its neighbours
// (eq. 43). If one neighbour is NaN it uses the other alone (eq. 44); if both are, it is 0.
func MonthlySoilHeat(before, t, after float64) float64 {
	switch {
	case before == before && after == after:
		return 0.07 * (after - before)
	case before == before:
		return 0.14 * (t - before)
	case after == after:
		return 0.14 * (after - t)
	}
	return 0
}
