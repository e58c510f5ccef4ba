// Package palmer holds Palmer's two-layer water balance and the indices built on it:
// the Z index, PDSI, PHDI and PMDI, their self-calibrating forms, and SODI. It works on
// plain slices of months, in mm, in which NaN is a missing value, and imports only
// gonum and the standard library.
package palmer

import "math"

const inch = 25.4

var nan = float32(math.NaN())

// Month is one month's water balance, in mm. All of it is NaN for a month without data.
type Month struct {
	P, PE float64
	// Evapotranspiration, recharge, runoff, and loss from the soil.
	ET, R, RO, L float64
	// Potential recharge and potential loss. Potential runoff is Start.
	PR, PL float64
	// The soil's moisture at the month's start and at its end.
	Start, End float64
}

// Known reports whether the month had data.
func (m *Month) Known() bool { return m.P == m.P }

// Balance runs the bucket through a record, from full. Its top layer holds 25.4 mm, or
// all of a smaller available water capacity, and gives water up freely; the lower gives
// in proportion to its content. The bucket carries its state across a month without
// data. Negative inputs count as 0.
func Balance(months []Month, precip, pet []float32, awc float64) {
	awc = max(awc, 0)
	topSize := min(awc, inch)
	top, lower, perAWC := topSize, awc-topSize, 0.0
	if awc > 0 {
		perAWC = 1 / awc
	}
	precip, pet, lowerSize := precip[:len(months)], pet[:len(months)], awc-topSize
	for t := range months {
		m, p, pe := &months[t], float64(precip[t]), float64(pet[t])
		if x := p + pe + awc; x != x {
			*m = Month{x, x, x, x, x, x, x, x, x, x}
			continue
		}
		if p < 0 || pe < 0 {
			p, pe = max(p, 0), max(pe, 0)
		}
		// Wet and dry months follow each other at random, so this has no branches: of the two
		// parts of what the top layer cannot settle, one is always 0.
		start, share, unsettled := top+lower, lower*perAWC, top+(p-pe)
		m.P, m.PE, m.Start, m.PR = p, pe, start, (topSize-top)+(lowerSize-lower)
		m.PL = min(start, min(pe, top)+(pe-min(pe, top))*share)
		short := min(unsettled, 0)
		top = min(unsettled-short, topSize)
		filled := lower + (unsettled - short - top) - min(lower, -short*share)
		lower = min(filled, lowerSize)
		end := top + lower
		lost := start - min(start, end)
		m.End, m.RO, m.L, m.R, m.ET = end, filled-lower, lost, end-min(start, end), min(pe, p+lost)
	}
}

// positive is max(x, 0), in fewer instructions. It keeps NaN.
func positive(x float64) float64 { return x - min(x, 0) }
