package product

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAFixedMeanIgnoresOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 1))
	for _, scale := range []float64{1e-4, 1, 1e9} {
		var (
			whole, merged fixedMean
			parts         [3]fixedMean
			sum, weights  float64
		)
		terms := make([]weightedValue, 1000)
		for i := range terms {
			v := weightedValue{float32(scale * (1 + random.NormFloat64())), fullWeight - random.Int32N(fullWeight)}
			terms[i], sum, weights = v, sum+float64(v.value)*float64(v.weight), weights+float64(v.weight)
			whole.add(v.value, v.weight)
		}
		for _, i := range random.Perm(len(terms)) {
			parts[random.IntN(len(parts))].add(terms[i].value, terms[i].weight)
		}
		for _, part := range parts {
			merged.merge(part)
		}
		if merged != whole || math.Abs(whole.value()*weights/sum-1) > 1e-7 {
			t.Errorf("the means are %v and %v, want %v", whole.value(), merged.value(), sum/weights)
		}
	}
}

func TestCellAreas(t *testing.T) {
	const rows, columns, radian = 20, 10, math.Pi / 180
	for name, shear := range map[string]float64{"straight": 0, "curved": 0.3} { // shearing keeps areas
		place := func(cell int) (lat, lon float64) {
			row := float64(cell / columns)
			return 60 - row, math.Mod(355+float64(cell%columns)+shear*row, 360)
		}
		area := cellAreas(rows, columns, place)
		for cell := range rows * columns {
			lat, _ := place(cell)
			if got, want := area(cell)/area(columns+1), math.Cos(lat*radian)/math.Cos(59*radian); math.Abs(got/want-1) > 1e-9+shear/100 {
				t.Fatalf("%s: cell %d has %v of the area of another, want %v", name, cell, got, want)
			}
		}
	}
}
