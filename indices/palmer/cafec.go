package palmer

import (
	"errors"
	"math"
)

// Climate is what a place's calibration years say is normal there: for each calendar
// month, the CAFEC coefficients and the weight K' (Palmer 1965). It is held in float32,
// so that one that was saved gives the same index as one just fitted.
type Climate struct {
	Alpha, Beta, Gamma, Delta, KPrime [12]float32
	// Scale is 17.67 over the sum of D K', which makes the Z index comparable between places.
	Scale float32
}

// The reasons why a calibration fails.
var (
	ErrFewYears   = errors.New("a calendar month has data in too few years")
	ErrNoRain     = errors.New("no precipitation falls")
	ErrNoSoil     = errors.New("the soil holds no water, so runoff has no potential to be measured against")
	ErrNoSpread   = errors.New("the water balance does not vary")
	ErrNegativeK  = errors.New("departures are so large that a weight K' is not positive, which would turn wet into dry")
	ErrNoDuration = errors.New("the spells give no usable duration factors")
)

// Fit calibrates on whole years that start in January. Each calendar month needs data in
// minYears of them. After an error, the climate gives only NaN.
func (c *Climate) Fit(baseline []Month, minYears int) error {
	err := c.fit(baseline, minYears)
	if err != nil {
		none := [12]float32{nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan}
		*c = Climate{none, none, none, none, none, nan}
	}
	return err
}

func (c *Climate) fit(baseline []Month, minYears int) error {
	ratio := func(a, b, bothZero float64) float32 {
		switch {
		case b != 0:
			return float32(a / b)
		case a == 0:
			return float32(bothZero)
		}
		return 0
	}
	var rain, soil, weighted float64
	negative := false
	for slot := range 12 {
		var s struct{ P, PE, ET, R, RO, L, PR, PL, Start float64 }
		years := 0
		for t := slot; t < len(baseline); t += 12 {
			if m := &baseline[t]; m.Known() {
				years++
				s.P, s.PE, s.ET, s.R, s.RO = s.P+m.P, s.PE+m.PE, s.ET+m.ET, s.R+m.R, s.RO+m.RO
				s.L, s.PR, s.PL, s.Start = s.L+m.L, s.PR+m.PR, s.PL+m.PL, s.Start+m.Start
			}
		}
		if years < max(1, minYears) {
			return ErrFewYears
		}
		c.Alpha[slot], c.Beta[slot], c.Gamma[slot], c.Delta[slot] = ratio(s.ET, s.PE, 1), ratio(s.R, s.PR, 1), ratio(s.RO, s.Start, 1), ratio(s.L, s.PL, 0)
		normal, d := c.month(slot), 0.0
		for t := slot; t < len(baseline); t += 12 {
			if m := &baseline[t]; m.Known() {
				d += math.Abs(normal.departure(m))
			}
		}
		k := 0.5
		const roundingOnly = 1e-6 // inches
		if d /= float64(years); d > roundingOnly {
			k += 1.5 * math.Log10((float64(ratio(s.PE+s.R+s.RO, s.P+s.L, 0))+2.8)/d)
			weighted += d * k
		}
		c.KPrime[slot], negative = float32(k), negative || !(k > 0)
		rain, soil = rain+s.P, soil+s.Start+s.PR
	}
	switch c.Scale = float32(17.67 / weighted); {
	case rain == 0:
		return ErrNoRain
	case soil == 0:
		return ErrNoSoil
	case negative:
		return ErrNegativeK
	case weighted == 0:
		return ErrNoSpread
	}
	return nil
}

// A cafec is one calendar month's coefficients.
type cafec struct{ alpha, beta, gamma, delta float64 }

func (c *Climate) month(slot int) cafec {
	return cafec{float64(c.Alpha[slot]), float64(c.Beta[slot]), float64(c.Gamma[slot]), float64(c.Delta[slot])}
}

// departure is the precipitation less what is climatically appropriate, in inches: K'
// holds in no other unit.
func (c cafec) departure(m *Month) float64 {
	return (m.P - (c.alpha*m.PE + c.beta*m.PR) - (c.gamma*m.Start - c.delta*m.PL)) * (1 / inch)
}

// Z sets the moisture anomaly index of months that start in January.
func (c *Climate) Z(z []float32, months []Month) {
	for slot := range 12 {
		normal, k := c.month(slot), float64(c.KPrime[slot])*float64(c.Scale)
		for t := slot; t < len(months); t += 12 {
			z[t] = float32(normal.departure(&months[t]) * k)
		}
	}
}
