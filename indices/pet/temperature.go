package pet

import "math"

// Hargreaves returns mm a day from the temperature range and the extraterrestrial
// radiation (eq. 52). A negative range counts as 0, and so does a negative result.
func Hargreaves(tmax, tmin float64, sun Sun) float64 {
	return max(0, 0.0023*((tmax+tmin)/2+17.8)*math.Sqrt(max(0, tmax-tmin))*0.408*sun.Radiation)
}

// BlaneyCriddle returns p (0.46 T + 8.13) mm a day, or 0 if that is negative, where p
// is the day's percentage of the year's hours of daylight.
func BlaneyCriddle(t, p float64) float64 { return max(0, p*(0.46*t+8.13)) }
