// Package passage gives the time that soil moisture takes to fall from one level to
// another, in a bucket that rain fills at random and evaporation drains (Li et al. 2023).
// It imports only gonum and the standard library.
//
// Soil moisture x is relative: 0 is empty and 1 is full. Between rains it falls as
// dx/dt = -eta x. Rains come as a Poisson process, with exponential depths, and what does
// not fit runs off. Times are in days.
package passage

import (
	"fmt"
	"math"
)

// Bucket is a place's four parameters.
type Bucket struct {
	// Frequency is the rains a day, lambda, and Depth their mean in mm, alpha.
	Frequency, Depth float64
	// Emax is the evaporation from a full bucket, in mm a day.
	Emax float64
	// Capacity is what the bucket holds, w0, in mm.
	Capacity float64
}

// Check reports a parameter that is not a positive number. The other methods assume none is.
func (b Bucket) Check() error {
	for i, v := range [...]float64{b.Frequency, b.Depth, b.Emax, b.Capacity} {
		if !(v > 0) || math.IsInf(v, 1) {
			name := [...]string{"rain frequency", "rain depth", "maximum evaporation", "storage capacity"}[i]
			return fmt.Errorf("the %s must be a number above 0, not %v", name, v)
		}
	}
	return nil
}

// gamma is the capacity in mean rains.
func (b Bucket) gamma() float64 { return b.Capacity / b.Depth }

// eta is the rate of drying, a day.
func (b Bucket) eta() float64 { return b.Emax / b.Capacity }

// Fall is the passage from a high level of soil moisture to a low one.
type Fall struct {
	Bucket
	// High and Low are the natural logarithms of the levels x1 and x2. In an arid place
	// the levels themselves can be too small for a float64.
	High, Low float64
}

// MinTime returns the time that the fall takes without any rain, ln(x1/x2)/eta. The paper
// prints the ratio upside down (eq. 5).
func (f Fall) MinTime() float64 { return (f.High - f.Low) / f.eta() }
