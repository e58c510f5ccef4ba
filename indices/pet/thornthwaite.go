package pet

import "math"

// HeatIndex returns Thornthwaite's I from monthly mean temperatures that start in a
// January: the sum of (T/5)^1.514 over the calendar months whose normal T is above 0.
// It is NaN if a calendar month has no value.
func HeatIndex(monthly []float32) float64 {
	var index float64
	for month := range 12 {
		sum, n := 0.0, 0
		for i := month; i < len(monthly); i += 12 {
			if t := monthly[i]; t == t {
				sum += float64(t)
				n++
			}
		}
		if normal := sum / float64(n); !(normal <= 0) {
			index += math.Exp(1.514 * math.Log(normal/5))
		}
	}
	return index
}

// EffectiveTemperature returns k (3 Tmax - Tmin)/2, which stands in for the mean in the
// daily form (Zhang et al. 2024, eq. 10).
func EffectiveTemperature(tmax, tmin, k float32) float32 {
	return k / 2 * (float32(3*tmax) - tmin) // the conversion rules out a fused multiply-add
}

// Thornthwaite is the method as it applies to one place.
type Thornthwaite struct {
	heatIndex, exponent float64
	hot                 float32 // where the hot branch starts
}

// MonthlyThornthwaite returns the classic form, with the hot branch from 26.5 degrees.
func MonthlyThornthwaite(heatIndex float64) Thornthwaite {
	return Thornthwaite{heatIndex, exponent(heatIndex, 1.792e-2), 26.5}
}

// DailyThornthwaite returns the form of Zhang et al. (2024, eq. 9 and 12), whose hot
// branch starts at 26 degrees.
func DailyThornthwaite(heatIndex float64) Thornthwaite {
	return Thornthwaite{heatIndex, exponent(heatIndex, 1.7912e-2), 26}
}

func exponent(i, linear float64) float64 { return ((6.75e-7*i-7.71e-5)*i+linear)*i + 0.49239 }

const (
	// The hot branch is a parabola, which is held at its peak.
	hotConstant, hotLinear, hotSquare = -415.85, 32.24, -0.43
	hottest                           = 37.5
	// The formulas are for a month of 30 days of 12 hours.
	standardDaylight = 360
)

// PET returns the mm in a step with a mean or effective temperature t and so many hours
// of daylight in all. For 360 hours that is 16 (10 t/I)^a, or in the hot branch
// -415.85 + 32.24 t - 0.43 t^2 with t at most 37.5. It is 0 if t or I is not above 0.
func (m Thornthwaite) PET(t, daylight float64) float64 {
	c := daylight / standardDaylight
	switch {
	case t != t || m.heatIndex != m.heatIndex:
		return math.NaN()
	case t <= 0 || m.heatIndex <= 0:
		return 0 * c
	case t >= float64(m.hot):
		t = min(t, hottest)
		return c * (hotConstant + hotLinear*t + hotSquare*t*t)
	}
	return c * 16 * math.Exp(m.exponent*math.Log(10*t/m.heatIndex))
}

// Series sets out to the PET of each step, to about 2 parts in a million. A value does
// not depend on its place in the series.
func (m Thornthwaite) Series(out, t, daylight []float32) {
	out, daylight = out[:len(t)], daylight[:len(t)]
	if m.seriesVector(out, t, daylight) {
		return
	}
	for i := range t {
		out[i] = float32(m.PET(float64(t[i]), float64(daylight[i])))
	}
}
