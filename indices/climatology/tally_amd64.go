//go:build !purego

package climatology

import "drydown/indices/internal/cpu"

//go:noescape
func tallyAVX2(tallies *int32, series *float32, seriesYears int, sample *float32, sampleYears, slots, width int)

// tallyVector ranks eight neighbouring slots at once. The last eight may overlap
// the ones before.
func tallyVector(tallies []int32, series, sample []float32, slots, width int) bool {
	const lanes = 8
	seriesYears, sampleYears := len(series)/slots, (len(sample)-width+1)/slots
	if !cpu.HasAVX2 || slots < lanes || seriesYears == 0 || sampleYears == 0 {
		return false
	}
	for slot := 0; slot < slots; slot += lanes {
		slot := min(slot, slots-lanes)
		tallyAVX2(&tallies[slot], &series[slot], seriesYears, &sample[slot], sampleYears, slots, width)
	}
	return true
}
