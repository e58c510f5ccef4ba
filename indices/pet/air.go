package pet

import "math"

// Saturation returns the saturation vapour pressure at a temperature (eq. 11). At the
// dew point, that is the actual vapour pressure (eq. 14).
func Saturation(t float64) float64 { return 0.6108 * math.Exp(17.27*t/(t+237.3)) }

// MeanSaturation returns a day's saturation vapour pressure, es (eq. 12).
func MeanSaturation(tmax, tmin float64) float64 { return (Saturation(tmax) + Saturation(tmin)) / 2 }

// VapourFromRelative returns the actual vapour pressure, ea, from es and the mean
// relative humidity in percent, which is kept within 0 to 100 (eq. 19).
func VapourFromRelative(es, percent float64) float64 { return es * max(0, min(100, percent)) / 100 }

// VapourFromSpecific returns ea from the specific humidity in kg/kg.
func VapourFromSpecific(q, pressure float64) float64 {
	const epsilon = 0.622 // the molecular weight of water over that of dry air
	return max(0, q*pressure/(epsilon+(1-epsilon)*q))
}

// Pressure returns the standard atmosphere's pressure at an elevation in m (eq. 7).
func Pressure(elevation float64) float64 { return 101.3 * math.Pow((293-0.0065*elevation)/293, 5.26) }

// Elevation is the inverse of Pressure.
func Elevation(pressure float64) float64 {
	return 293 / 0.0065 * (1 - math.Exp(math.Log(pressure/101.3)/5.26))
}

// WindFactor returns what brings a wind speed over grass to 2 m from a height in m,
// which must be well above the grass's 0.12 m (eq. 47).
func WindFactor(height float64) float64 {
	if height == 2 {
		return 1 // the rounded constants give 1.0002
	}
	return 4.87 / math.Log(67.8*height-5.42)
}
