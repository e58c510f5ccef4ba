package standardized

import "math"

// The functions here give the part of a month's precipitation, in mm, that crops can
// use (Tigkas et al. 2022). They keep NaN, and take a negative total as 0.

// EffectiveUSBR is the US Bureau of Reclamation's method: successive inches count 95,
// 90, 82.5, 65, 45 and 25%, and the rest 5%. These are the middles of its ranges.
func EffectiveUSBR(p float64) float64 {
	const inch = 25.4
	effective, rest := 0.0, max(p, 0)
	for _, share := range [...]float64{0.95, 0.90, 0.825, 0.65, 0.45, 0.25} {
		if rest <= inch {
			return effective + share*rest
		}
		effective, rest = effective+share*inch, rest-inch
	}
	return effective + 0.05*rest
}

// EffectiveCropwat is the simplified USDA-SCS method of CROPWAT (eq. 2).
func EffectiveCropwat(p float64) float64 {
	if p = max(p, 0); p > 250 {
		return 125 + 0.1*p
	}
	return p * (125 - 0.2*p) / 125
}

// EffectiveFAO is the FAO's empirical method (eq. 3), kept from going below 0.
func EffectiveFAO(p float64) float64 {
	if p >= 75 {
		return 0.8*p - 25
	}
	return max(0, 0.6*p-10)
}

// EffectiveUSDA returns the full USDA-SCS method for a crop that uses so many mm a
// month. In inches it is (0.70917 P^0.82416 - 0.11556) 10^(0.02426 ETc), kept within
// 0 and P.
func EffectiveUSDA(cropET float64) func(p float64) float64 {
	const inch = 25.4
	factor := inch * math.Pow(10, 0.02426*cropET/inch)
	return func(p float64) float64 {
		p = max(p, 0)
		return min(max(0, factor*(0.70917*math.Pow(p/inch, 0.82416)-0.11556)), p)
	}
}
