package palmer

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// SelfCalibration is a place's own scale of severity (Wells et al. 2004). It is held in
// float32, like Climate.
type SelfCalibration struct {
	// The duration factors m and b of wet and of dry spells.
	WetM, WetB, DryM, DryB float32
	// What d K' is multiplied by, when it is wet and when it is dry.
	WetRatio, DryRatio float32
}

// SelfCalibrate fits the calibration years, which are the months from first up to end, so
// that about 2% of them are beyond 4 on either side. The Z index and its Scale come from
// a Climate. After an error, the result gives only NaN.
func (s *Spells) SelfCalibrate(z []float32, scale float32, first, end int) (SelfCalibration, error) {
	failed := SelfCalibration{nan, nan, nan, nan, nan, nan}
	c := SelfCalibration{WetRatio: 1, DryRatio: 1}
	s.rescale(z, scale, c)
	if !s.fitDurations(&c, s.z[first:end]) {
		return failed, ErrNoDuration
	}
	const rounds = 3
	for range rounds {
		s.wells(Indices{}, c)
		s.sums = appendKnown(s.sums[:0], s.x[first:end])
		low, high := s.percentile(s.sums, 2), s.percentile(s.sums, 98)
		c.WetRatio, c.DryRatio = float32(float64(c.WetRatio)*4/high), float32(float64(c.DryRatio)*-4/low)
		if sum := c.WetRatio + c.DryRatio; !(c.WetRatio > 0 && c.DryRatio > 0) || sum-sum != 0 {
			return failed, ErrNoDuration
		}
		s.rescale(z, scale, c)
	}
	return c, nil
}

// Wells fills the self-calibrated indices, and their Z index.
func (s *Spells) Wells(out Indices, selfZ, z []float32, scale float32, c SelfCalibration) {
	s.rescale(z, scale, c)
	s.wells(out, c)
	out.finish(s.x)
	for t, v := range s.z {
		selfZ[t] = float32(v)
	}
}

func (s *Spells) rescale(z []float32, scale float32, c SelfCalibration) {
	s.z, s.x = resize(s.z, len(z)), resize(s.x, len(z))
	ratios := [2]float64{float64(c.WetRatio) / float64(scale), float64(c.DryRatio) / float64(scale)}
	for t, v := range z {
		s.z[t] = float64(v) * ratios[math.Float32bits(v)>>31]
	}
}

// wells follows the spells by the rules of Wells' program, into x.
func (s *Spells) wells(out Indices, c SelfCalibration) {
	const tolerance = 1e-5
	wetM, wetB, dryM, dryB := float64(c.WetM), float64(c.WetB), float64(c.DryM), float64(c.DryB)
	perWet, perDry := 1/(wetM+wetB), 1/(dryM+dryB)
	// The wet b here looks like a slip, but every published scPDSI contains it.
	dryPersistence := 1 - dryM/(dryM+wetB)
	s.reset()
	for t, z := range s.z {
		if z != z {
			s.x[t] = z
			continue
		}
		goesOn := false
		if s.odds = 0; s.x3 != 0 {
			side, m, b, per := 1.0, wetM, wetB, perWet
			if s.x3 < 0 {
				side, m, b, per = -1, dryM, dryB, perDry
			}
			toEnd := side*(m+b)/2 - b*s.x3 + s.v
			s.v, s.x3 = z-side*(m/2-min(side*s.v+tolerance, 0)), (b*s.x3+z)*per
			goesOn = side*s.v > 0
			if s.odds = 100 * s.v / toEnd; !goesOn && s.odds >= 100-tolerance {
				s.x3, s.v, s.odds = 0, 0, 100
			}
		}
		if goesOn {
			s.x[t] = s.x3
			s.goOn()
		} else {
			s.x1, s.x2 = positive((wetB*s.x1+z)*perWet), min(0, dryPersistence*s.x2+z*perDry)
			if s.x3 != 0 {
				s.wait(s.x, t)
			} else {
				s.decide(s.x, t, 0.5, tolerance)
			}
		}
		if out.PDSI != nil {
			s.record(&out, t)
		}
	}
}

var spellLengths = [...]float64{3, 6, 9, 12, 18, 24, 30, 36, 42, 48}

// fitDurations regresses the most extreme sums of Z on their lengths. Months without data
// are left out of the sums.
func (s *Spells) fitDurations(c *SelfCalibration, z []float64) bool {
	running := appendKnown(append(s.x[:0], 0), z)
	if s.x = resize(running, len(s.z)); len(running) <= int(spellLengths[len(spellLengths)-1]) {
		return false
	}
	for t := 1; t < len(running); t++ {
		running[t] += running[t-1]
	}
	var wettest, driest [len(spellLengths)]float64
	for i, length := range spellLengths {
		s.sums = resize(s.sums, len(running)-int(length))
		for t, sum := range running[int(length):] {
			s.sums[t] = sum - running[t]
		}
		// A wet sum far beyond the 98th percentile is taken for a freak.
		limit, least, most := 1.25*s.percentile(s.sums, 98), math.Inf(1), 0.0
		for _, sum := range s.sums {
			if sum > most && (sum < limit || limit < 0) {
				most = sum
			}
			if sum < least {
				least = sum
			}
		}
		wettest[i], driest[i] = most, least
	}
	c.WetM, c.WetB = durationFactors(wettest[:], 1)
	c.DryM, c.DryB = durationFactors(driest[:], -1)
	return c.WetM+c.WetB > 0 && c.DryM+c.DryB > 0
}

// durationFactors drops the longest spells until the line fits, and then moves it out to
// the most extreme of the rest.
func durationFactors(sums []float64, side float64) (m, b float32) {
	n := len(sums)
	for n > 4 && side*stat.Correlation(spellLengths[:n], sums[:n], nil) < 0.85 {
		n--
	}
	_, slope := stat.LinearRegression(spellLengths[:n], sums[:n], nil, false)
	furthest, intercept := 0.0, -slope*spellLengths[0]
	for i, sum := range sums[:n] {
		if offset := sum - slope*spellLengths[i]; side*offset > furthest {
			furthest, intercept = side*offset, offset
		}
	}
	return float32(slope / (4 * side)), float32(intercept / (4 * side))
}

func appendKnown(to, values []float64) []float64 {
	for _, v := range values {
		if v == v {
			to = append(to, v)
		}
	}
	return to
}

// percentile returns the floor(percent n/100)-th smallest value, counted from 1. It keeps
// only the few values beyond that one, so it is for the tails.
func (s *Spells) percentile(values []float64, percent int) float64 {
	keep, side := max(1, percent*len(values)/100), 1.0
	if percent > 50 {
		keep, side = len(values)-keep+1, -1
	}
	tail := s.tail[:0]
	for _, v := range values {
		if v *= side; len(tail) < keep {
			tail = append(tail, v)
		} else if v >= tail[keep-1] {
			continue
		}
		i := len(tail) - 1
		for ; i > 0 && tail[i-1] > v; i-- {
			tail[i] = tail[i-1]
		}
		tail[i] = v
	}
	if s.tail = tail; len(tail) == 0 {
		return math.NaN()
	}
	return side * tail[len(tail)-1]
}
