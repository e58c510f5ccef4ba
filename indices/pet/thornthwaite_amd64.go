//go:build !purego

package pet

import (
	"math"

	"drydown/indices/internal/cpu"
)

// terms are the numbers in the vector form. The assembly finds them through go_asm.h.
type terms struct {
	scale, hot float32 // 10/I, and where the hot branch starts
	// The exponent, and the same in two parts, of which the first has so few bits that
	// its product with a float's binary exponent is exact.
	a, aHigh, aLow float32

	hottest, vertex, peak, curve float32 // the hot branch is peak + curve (t - vertex)^2
	one, rootHalf, tiny, least   float32
	log                          [5]float32 // log2 m, in odd powers of (m-1)/(m+1)
	exp                          [8]float32 // 2^f 16/360, in powers of f
}

var commonTerms = func() terms {
	const vertex = -hotLinear / (2 * hotSquare)
	k := terms{
		hottest: hottest, vertex: vertex, peak: (hotConstant + hotLinear*vertex/2) / standardDaylight, curve: hotSquare / standardDaylight,
		one: 1, rootHalf: math.Sqrt2 / 2, tiny: 1e-30, least: -90,
	}
	for i := range k.log {
		k.log[i] = float32(2 / math.Ln2 / float64(2*i+1))
	}
	term := 16.0 / standardDaylight
	for i := range k.exp {
		k.exp[i] = float32(term)
		term *= math.Ln2 / float64(i+1)
	}
	return k
}()

//go:noescape
func thornthwaiteAVX2(out, t, daylight *float32, n int, k *terms)

// seriesVector does Series eight steps at a time, if it can.
func (m Thornthwaite) seriesVector(out, t, daylight []float32) (done bool) {
	const lanes = 8
	// Beyond these heat indices, which no climate on Earth has, float32 would not do.
	if !cpu.HasAVX2 || !(m.heatIndex > 1e-6 && m.heatIndex < 250) {
		return false
	}
	k := commonTerms
	k.scale, k.hot, k.a = float32(10/m.heatIndex), m.hot, float32(m.exponent)
	k.aHigh = math.Float32frombits(math.Float32bits(k.a) &^ 0xfff)
	k.aLow = float32(m.exponent - float64(k.aHigh))
	whole := len(t) &^ (lanes - 1)
	if whole > 0 {
		thornthwaiteAVX2(&out[0], &t[0], &daylight[0], whole, &k)
	}
	if whole < len(t) {
		var last, hours [lanes]float32
		copy(last[:], t[whole:])
		copy(hours[:], daylight[whole:])
		thornthwaiteAVX2(&last[0], &last[0], &hours[0], lanes, &k)
		copy(out[whole:], last[:])
	}
	return true
}
