package palmer

import (
	"math"
	"math/rand/v2"
	"testing"
)

// plainNOAA takes NOAA's rules one by one, as they are usually told.
func plainNOAA(zs []float32) (pdsi, phdi, pmdi []float64) {
	var (
		x1, x2, x3, v, odds float64
		open                [][3]float64 // the month, its x1 and its x2
	)
	pdsi, phdi, pmdi = make([]float64, len(zs)), make([]float64, len(zs)), make([]float64, len(zs))
	for t, stored := range zs {
		z := float64(stored)
		step := func(x float64) float64 { return 0.897*x + z/3 }
		settled, goesOn := odds == 0 || odds == 100, false
		switch {
		case settled && math.Abs(x3) <= 0.5:
			x3, v, odds = 0, 0, 0
		case settled && (x3 > 0 && z >= 0.15 || x3 < 0 && z <= -0.15):
			goesOn = true
		default:
			next, needed := z-0.15+min(v, 0), -2.691*x3+1.5
			if goesOn = next >= 0; x3 < 0 {
				next, needed = z+0.15+max(v, 0), -2.691*x3-1.5
				goesOn = next <= 0
			}
			if goesOn {
				break
			}
			if odds != 100 {
				needed += v
			}
			if odds, v, x3 = 100*next/needed, next, step(x3); odds >= 100 {
				odds, x3 = 100, 0
			}
		}
		side := 0 // 1 or 2, once the month is decided
		if goesOn {
			x3, x1, x2, v, odds, open = step(x3), 0, 0, 0, 0, nil
		} else {
			x1, x2 = max(0, step(x1)), min(0, step(x2))
		}
		switch pdsi[t] = x3; {
		case goesOn:
		case x3 == 0 && x1 >= 1:
			side, pdsi[t], x3, x1, x2 = 1, x1, x1, 0, 0
		case x3 == 0 && x2 <= -1:
			side, pdsi[t], x3, x2 = 2, x2, x2, 0
		case x3 == 0 && x1 == 0:
			side, pdsi[t] = 2, x2
		case x3 == 0 && x2 == 0:
			side, pdsi[t] = 1, x1
		default:
			open = append(open, [3]float64{float64(t), x1, x2})
		}
		for ; side > 0 && len(open) > 0; open = open[:len(open)-1] {
			month := open[len(open)-1]
			if month[side] == 0 {
				side = 3 - side
			}
			pdsi[int(month[0])] = month[side]
		}
		switch phdi[t], pmdi[t] = x3, x3; {
		case x3 == 0:
			pmdi[t] = map[bool]float64{true: x1, false: x2}[x1 > -x2]
		case odds > 0 && odds < 100:
			pmdi[t] = (1-odds/100)*x3 + odds/100*map[bool]float64{true: x1, false: x2}[x3 < 0]
		}
	}
	for t := range phdi {
		if phdi[t] == 0 {
			phdi[t] = pdsi[t]
		}
	}
	return pdsi, phdi, pmdi
}

func TestNOAAEqualsItsPlainTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	c := newCell(1500)
	for range 350 {
		spread, memory, z := 0.3+2.5*rng.Float64(), 0.7*rng.Float64(), 0.0
		for i := range c.z {
			z = memory*z + spread*rng.NormFloat64()
			c.z[i] = float32(z)
		}
		c.spells.NOAA(c.out, c.z)
		pdsi, phdi, pmdi := plainNOAA(c.z)
		for i := range c.z {
			got, want := [3]float32{c.out.PDSI[i], c.out.PHDI[i], c.out.PMDI[i]}, [3]float64{pdsi[i], phdi[i], pmdi[i]}
			for k := range got {
				if !(math.Abs(float64(got[k])-want[k]) < 1e-5) {
					t.Fatalf("month %d: got %v, want %v", i, got, want)
				}
			}
		}
	}
}
