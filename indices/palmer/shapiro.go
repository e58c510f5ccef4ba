package palmer

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// The Shapiro-Wilk test, by Royston's (1995) approximations, which hold for 4 to 5,000 values.

func polynomial(x float64, coefficients ...float64) (y float64) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		y = y*x + coefficients[i]
	}
	return y
}

// shapiroWeights returns the weights of the order statistics. They sum to 0, and their
// squares to 1.
func shapiroWeights(n int) []float64 {
	a, squares := make([]float64, n), 0.0
	for i := range a {
		a[i] = mathext.NormalQuantile((float64(i+1) - 0.375) / (float64(n) + 0.25))
		squares += a[i] * a[i]
	}
	u := 1 / math.Sqrt(float64(n))
	ends := []float64{a[n-1]/math.Sqrt(squares) + polynomial(u, 0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056)}
	if n > 5 {
		ends = append(ends, a[n-2]/math.Sqrt(squares)+polynomial(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633))
	}
	left := 1.0
	for i, end := range ends {
		squares, left = squares-2*a[i]*a[i], left-2*end*end
	}
	for i := range a {
		a[i] *= math.Sqrt(left / squares)
	}
	for i, end := range ends {
		a[i], a[n-1-i] = -end, end
	}
	return a
}

// shapiroW returns the statistic of sorted values that lie around 0.
func shapiroW(weights, sorted []float64) float64 {
	var dot, sum, squares float64
	for i, y := range sorted {
		dot, sum, squares = dot+weights[i]*y, sum+y, squares+y*y
	}
	return dot * dot / (squares - sum*sum/float64(len(sorted)))
}

// shapiroP returns the probability of a W this small in a normal sample.
func shapiroP(w float64, size int) float64 {
	n, y := float64(size), math.Log(max(1-w, 1e-300))
	mean, logDeviation := polynomial(math.Log(n), -1.5861, -0.31082, -0.083751, 0.0038915), polynomial(math.Log(n), -0.4803, -0.082676, 0.0030302)
	if size < 12 {
		bound := 0.459*n - 2.273
		if y >= bound {
			return 0
		}
		y = -math.Log(bound - y)
		mean, logDeviation = polynomial(n, 0.5440, -0.39978, 0.025054, -6.714e-4), polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322)
	}
	return math.Erfc((y-mean)/math.Exp(logDeviation)/math.Sqrt2) / 2
}
