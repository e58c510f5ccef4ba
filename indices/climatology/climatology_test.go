package climatology

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func Example() {
	ranker, _ := NewRanker(Sampling{Slots: 1, MinYears: 3}, Weibull)
	baseline := []float32{10, 30, 20, 40}
	series := []float32{10, 25, 99}
	percentiles := make([]float32, len(series))
	ranker.Percentiles(percentiles, series, baseline)
	fmt.Println(percentiles)
	// Output: [20 50 90]
}

// Worked from the definitions: 2 is ranked 1 + (2+1)/2 among four values.
func TestPositions(t *testing.T) {
	rank, n := Rank(2, []float32{1, 2, float32(math.NaN()), 2, 5})
	if rank != 2.5 || n != 4 {
		t.Fatalf("rank %v of %d", rank, n)
	}
	for position, want := range map[Position]float32{Weibull: 20, Hazen: 12.5, Gringorten: 56 / 4.12} {
		if got := position.Percentile(1, 4); got != want {
			t.Errorf("a = %v: got %v, want %v", position, got, want)
		}
	}
	if got := Weibull.Percentile(8, 39); got != 20 {
		t.Errorf("rank 8 of 39 is %v, not exactly 20", got)
	}
}

// tied draws from few values, zeros of both signs and NaN among them.
func tied(rng *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	levels, gaps := 1+rng.IntN(200), rng.Float64()*rng.Float64()
	for i := range values {
		values[i] = float32(rng.IntN(levels)) * 0.37 * float32(1-2*rng.IntN(2))
		if rng.Float64() < gaps {
			values[i] = float32(math.NaN())
		}
	}
	return values
}

func TestRankerEqualsTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 150 {
		s := Sampling{Slots: []int{1, 7, 12, 73}[rng.IntN(4)], Pooled: rng.IntN(3) == 0, MinYears: rng.IntN(8)}
		s.Window = rng.IntN(2) * rng.IntN((s.Slots+1)/2)
		position := []Position{Weibull, Gringorten, Hazen}[rng.IntN(3)]
		series, baseline := tied(rng, s.Slots*(1+rng.IntN(5))), tied(rng, s.Slots*rng.IntN(12))
		if rng.IntN(3) == 0 {
			baseline = series[s.Slots*rng.IntN(len(series)/s.Slots):]
		}
		ranker, err := NewRanker(s, position)
		if err != nil {
			t.Fatal(err)
		}
		got := make([]float32, len(series))
		unranked := ranker.Percentiles(got, series, baseline)
		for i, x := range series {
			var sample []float32
			years := map[int]bool{}
			for j, v := range baseline {
				apart := (j - i%s.Slots + s.Slots) % s.Slots
				if v == v && (s.Pooled || min(apart, s.Slots-apart) <= s.Window) {
					sample, years[j/s.Slots] = append(sample, v), true
				}
			}
			want := position.Percentile(Rank(x, sample))
			if len(years) < max(1, s.MinYears) && x == x {
				want, unranked = float32(math.NaN()), unranked-1
			}
			if got[i] != want && (want == want || got[i] == got[i]) {
				t.Fatalf("%+v: value %d is %v, want %v", s, i, got[i], want)
			}
		}
		if unranked != 0 {
			t.Fatalf("%+v: the count of unranked values is off by %d", s, unranked)
		}
	}
}

func TestTallyEqualsItsPlainTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		slots, width := 8+rng.IntN(70), 1+2*rng.IntN(3)
		series, sample := tied(rng, slots*(1+rng.IntN(9))), tied(rng, slots*(1+rng.IntN(9))+width-1)
		got, want := make([]int32, len(series)), make([]int32, len(series))
		tally(got, series, sample, slots, width)
		if tallyPlain(want, series, sample, slots, width); !slices.Equal(got, want) {
			t.Fatalf("%d slots, width %d: the tallies differ", slots, width)
		}
	}
}

func BenchmarkPercentiles(b *testing.B) {
	series := make([]float32, 39*73)
	for i := range series {
		series[i] = rand.Float32()
	}
	out := make([]float32, len(series))
	for name, s := range map[string]Sampling{"seasonal": {Slots: 73}, "pooled": {Slots: 73, Pooled: true}} {
		ranker, _ := NewRanker(s, Weibull)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				ranker.Percentiles(out, series, series)
			}
		})
	}
}

func TestMomentsAndQuantiles(t *testing.T) {
	nan := float32(math.NaN())
	means, deviations := make([]float32, 3), make([]float32, 3)
	Moments(means, deviations, []float32{1, 5, 1, 3, 5, nan, 5, 5, 2}, 3)
	got := []float32{
		Anomaly(6, means[0], deviations[0]), Anomaly(6, means[1], deviations[1]), Anomaly(6, means[2], deviations[2]),
		Weibull.Quantile([]float32{10, 20, 30, 50}, 70), Weibull.Quantile([]float32{10, 20, 30, 50}, 1), Hazen.Quantile([]float32{10, 20, 30, 50}, 25),
	}
	if text := fmt.Sprint(got); text != "[1.5 NaN NaN 40 10 15]" {
		t.Errorf("got %s", text)
	}
}
