package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func gappy(rng *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		if values[i] = float32(100 * rng.NormFloat64()); rng.IntN(5) == 0 {
			values[i] = NaN
		}
	}
	return values
}

func sameBits(a, b []float32) bool {
	return slices.EqualFunc(a, b, func(x, y float32) bool { return math.Float32bits(x) == math.Float32bits(y) })
}

func TestMeansEqualTheirPlainTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 70 {
		sums, plainSums := make([]float64, n), make([]float64, n)
		counts, plainCounts := make([]float32, n), make([]float32, n)
		for range 5 {
			values := gappy(rng, n)
			Accumulate(sums, counts, values)
			accumulatePlain(plainSums, plainCounts, values)
		}
		got, want := make([]float32, n), make([]float32, n)
		Average(got, sums, counts, 4, 5)
		averagePlain(want, plainSums, plainCounts, 4, 5)
		if !sameBits(got, want) || !slices.Equal(sums, plainSums) || !sameBits(counts, plainCounts) {
			t.Fatalf("%d values: got %v, want %v", n, got, want)
		}
	}
}

func TestSumsAndExtremesEqualTheirPlainTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for n := range 70 {
		got, values := gappy(rng, 3*n), gappy(rng, n)
		want := slices.Clone(got)
		AddScaled(got[:n], values, 0.3)
		addScaledPlain(want[:n], values, 0.3)
		Extremes(got[n:2*n], got[2*n:], values)
		if extremesPlain(want[n:2*n], want[2*n:], values); !sameBits(got, want) {
			t.Fatalf("%d values: got %v, want %v", n, got, want)
		}
	}
}

func TestTranspose(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		rows, columns := 1+rng.IntN(300), 1+rng.IntN(30)
		fromStride, toStride := columns+rng.IntN(3), rows+rng.IntN(3)
		from := gappy(rng, rows*fromStride)
		got, want := make([]float32, columns*toStride), make([]float32, columns*toStride)
		for i := range rows * columns {
			want[i%columns*toStride+i/columns] = from[i/columns*fromStride+i%columns]
		}
		if Transpose(got, toStride, from, fromStride, rows, columns); !sameBits(got, want) {
			t.Fatalf("%d by %d is wrong", rows, columns)
		}
	}
}
