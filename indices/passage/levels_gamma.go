package passage

import "math"

// The incomplete gamma functions here are divided by z^a e^-z. gonum's are divided by
// Gamma(a), and underflow to 0 in a wet bucket, where a is far above z.

// maxGammaTerms bounds the sums, which take up to 9 sqrt(a) terms. Past it they give NaN.
const maxGammaTerms = 1 << 20

// lowerGammaRatio returns the lower incomplete gamma function over z^a e^-z, for
// 0 <= z <= a + 1 (DLMF 8.7.1).
func lowerGammaRatio(a, z float64) float64 {
	sum, term := 1.0, 1.0
	for n := 1.0; n < maxGammaTerms; n++ {
		term *= z / (a + n)
		sum += term
		if !(term > 1e-16*sum) {
			return sum / a
		}
	}
	return math.NaN()
}

// upperGammaRatio returns the upper incomplete gamma function over z^a e^-z, for z > a + 1,
// by Legendre's continued fraction, summed as the differences of its convergents.
func upperGammaRatio(a, z float64) float64 {
	b := z - a + 1
	d := 1 / b
	sum, term := d, d
	for n := 1.0; n < maxGammaTerms; n++ {
		b += 2
		part := n * (a - n) * d
		d = 1 / (b + part)
		term *= -part * d
		sum += term
		if !(math.Abs(term) > 1e-16*sum) {
			return sum
		}
	}
	return math.NaN()
}

// scaledGammaFunction returns Gamma(a) over a^a e^-a, by Stirling's series for a large a.
func scaledGammaFunction(a float64) float64 {
	if a < 20 {
		return math.Gamma(a) * math.Exp(a-a*math.Log(a))
	}
	r := 1 / (a * a)
	return math.Sqrt(2*math.Pi/a) * math.Exp((1.0/12-r*(1.0/360-r*(1.0/1260-r*(1.0/1680-r/1188))))/a)
}
