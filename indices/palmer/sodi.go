package palmer

import "math"

// Departure sets the moisture departure of the Soil Moisture Drought Index (Sohrabi et al.
// 2015): the water that a month has, less what it takes to meet its demand and refill the soil.
//
//	D = P + L + (last month's RO) - PE - (AWC - last month's soil moisture)
//
// After a gap, last month is the last one with data.
func Departure(departure []float32, months []Month) {
	runoff := 0.0
	for t := range months {
		m := &months[t]
		if departure[t] = float32(m.P + m.L + runoff - m.PE - m.PR); m.Known() {
			runoff = m.RO
		}
	}
}

// BoxCox says when summed departures are transformed before they are standardized.
type BoxCox int

// The choices. BoxCoxAuto transforms where Shapiro-Wilk rejects normality at 0.05.
const (
	BoxCoxAuto BoxCox = iota
	BoxCoxAlways
	BoxCoxNever
)

// Normal takes summed departures to SODI. It is held in float32, like Climate.
type Normal struct {
	// Power is Box and Cox's lambda. At 1 nothing is transformed.
	Power float32
	// Least is the baseline's minimum. If it is not positive, values are shifted so that it is 1.
	Least float32
	// Centre is the mean logarithm of the shifted baseline. Dividing by its exponential
	// changes no score, and keeps powers near 1.
	Centre float32
	// Mean and Deviation, with n - 1, are those of the transformed baseline.
	Mean, Deviation float32
}

func (n *Normal) shift() float64 {
	if n.Least > 0 {
		return 0
	}
	return 1 - float64(n.Least)
}

// nearZero is the power under which the transform is the logarithm.
const nearZero = 1e-7

func (n *Normal) transform(x float64) float64 {
	power, least := float64(n.Power), float64(n.Least)
	if power == 1 {
		return x - least
	}
	at := x
	if x < least {
		at = least
	}
	log := math.Log(at+n.shift()) - float64(n.Centre)
	y, raised := log, 1.0
	if math.Abs(power) > nearZero {
		raised = math.Exp(power * log)
		y = (raised - 1) / power
	}
	if x < least { // along the tangent, so that a drier future stays defined
		y += (x - least) * raised / (least + n.shift())
	}
	return y
}

// Scores sets each value's SODI. The two slices may be the same.
func (n *Normal) Scores(scores, values []float32) {
	for i, x := range values {
		if scores[i] = float32((n.transform(float64(x)) - float64(n.Mean)) / float64(n.Deviation)); scores[i]-scores[i] != 0 {
			scores[i] = nan
		}
	}
}

// SODIClass returns the class of a SODI, from -4 (extreme drought) through 0 (near normal)
// to 4 (extremely wet), in steps of 0.5. A boundary belongs to the drier class, except
// that -2 is severe (Sohrabi et al. 2015, table 1). NaN stays NaN.
func SODIClass(sodi float32) float32 {
	class := math.Ceil(2*float64(sodi)) - 1
	if class < 0 {
		class++
	}
	if sodi == -2 {
		return -3
	}
	return float32(min(max(class, -4), 4))
}
