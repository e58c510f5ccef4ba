package passage

import "math"

// Estimate is the paper's account of a fall's duration. MinTime, NoRain and Mean are exact
// for the model. Variance and Risk rest on eq. 6, which takes the time beyond MinTime to be
// exponential.
type Estimate struct {
	// MinTime is the time without rain (eq. 5), and NoRain the chance of so dry a spell.
	MinTime, NoRain float64
	// Mean is in days (eq. 8), and Variance in days squared (eq. 10).
	Mean, Variance float64
	// Risk is the chance that the fall takes no longer than the horizon (eq. 7).
	Risk float64
}

// Estimate returns eq. 5 to 10 for a finite horizon in days. A moment too large for a
// float64, which takes a low percentile under about 1e-140, is +Inf.
func (f Fall) Estimate(horizon float64) Estimate {
	minTime, delay := f.MinTime(), f.meanDelay()
	rain := -math.Expm1(-f.Frequency * minTime)
	e := Estimate{MinTime: minTime, NoRain: math.Exp(-f.Frequency * minTime), Mean: minTime + delay}
	if delay == 0 { // the levels coincide
		if horizon >= minTime {
			e.Risk = 1
		}
		return e
	}
	beta := rain / delay                                 // eq. 9
	e.Variance = (1 + e.NoRain) * delay * (delay / rain) // eq. 10 reduces to (1 - NoRain^2)/beta^2
	if !(horizon < minTime) || math.IsNaN(delay) {
		e.Risk = min(1, e.NoRain-rain*math.Expm1(-beta*(horizon-minTime)))
	}
	return e
}

// meanDelay returns the days that rain adds to the fall on average: eq. 8 less MinTime.
//
// In s = ln x that is shape/eta times the integral of R = (1 - P)/density from Low to High.
// R obeys dR/ds = -1 - (shape - z) R, so one incomplete gamma function gives it at High, and
// Taylor series carry it and its integral downward, the direction in which errors shrink.
func (f Fall) meanDelay() float64 {
	span := f.High - f.Low
	if !(span > 0) {
		return span // 0, or NaN
	}
	law := f.steadyLaw()
	shape, area := law.shape, 0.0
	r, z := law.millsRatio(f.High)
	for done := 0.0; done < span; {
		if done > 0 {
			z = law.gamma * math.Exp(f.High-done)
		}
		if z < 1e-16 {
			// Without z the equation has a closed form. An arid fall can span 1e5 and more in s.
			growth := shape * (span - done)
			gain := math.Expm1(growth)
			if math.IsInf(gain, 1) {
				return gain
			}
			area += (r*gain + (gain-growth)/shape) / shape
			break
		}
		if r > 1e300 {
			return math.Inf(1)
		}
		step := 1 / max(2, 2*math.Sqrt(z), math.Abs(shape-z))
		if math.IsNaN(r + step) {
			return math.NaN()
		}
		step = min(step, span-done)
		var mean float64
		r, mean = descendMillsRatio(r, shape, z, step)
		area += mean * step
		done += step
	}
	return shape * area / f.eta()
}

const millsTerms = 40

// descendMillsRatio takes R and z at some s, and returns R at s - step and its mean between
// the two. The series converges within millsTerms if step is at most 1/2, 1/(2 sqrt z) and
// 1/|shape - z|.
func descendMillsRatio(r, shape, z, step float64) (end, mean float64) {
	// With u = 0..1 across the step, dR/du = step + rate R. These are the coefficients of u^n.
	var ratio, rate [millsTerms]float64
	rate[0] = step * (shape - z)
	ratio[0], ratio[1] = r, step+rate[0]*r
	end, mean = r+ratio[1], r+ratio[1]/2
	power := -step * z
	for n := 1; n < millsTerms-1; n++ {
		power *= -step / float64(n)
		rate[n] = power
		sum := 0.0
		for k := 0; k <= n; k++ {
			sum += ratio[k] * rate[n-k]
		}
		term := sum * (1 / float64(n+1))
		ratio[n+1] = term
		end += term
		mean += term / float64(n+2)
		if math.Abs(term)+math.Abs(ratio[n]) < 1e-10*end {
			break
		}
	}
	return end, mean
}
