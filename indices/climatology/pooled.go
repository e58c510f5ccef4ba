package climatology

import (
	"math"
	"slices"
)

// sorter ranks against one large sample by sorting both sides and merging.
type sorter struct{ values, sample, spare []uint64 }

// tally counts, for each value, the sample's values below it plus those not above
// it. It returns the sample's size.
func (s *sorter) tally(tallies []int32, series, sample []float32) int {
	s.values = s.sort(s.values, series)
	if first := offsetIn(series, sample); first < 0 {
		s.sample = s.sort(s.sample, sample)
	} else { // the sample is sorted already, among the values
		s.sample = slices.Grow(s.sample[:0], len(s.values))[:len(s.values)]
		n := 0
		for _, entry := range s.values {
			if s.sample[n] = entry; uint32(entry)-uint32(first) < uint32(len(sample)) {
				n++
			}
		}
		s.sample = s.sample[:n]
	}
	below, notAbove := 0, 0
	for _, entry := range s.values {
		key := entry >> 32
		for below < len(s.sample) && s.sample[below]>>32 < key {
			below++
		}
		for notAbove < len(s.sample) && s.sample[notAbove]>>32 <= key {
			notAbove++
		}
		tallies[uint32(entry)] = int32(below + notAbove)
	}
	return len(s.sample)
}

// offsetIn returns where a part starts if it is a slice of the whole, and else -1.
func offsetIn(whole, part []float32) int {
	first := cap(whole) - cap(part)
	if len(part) == 0 || first < 0 || first+len(part) > len(whole) || &whole[first] != &part[0] {
		return -1
	}
	return first
}

// sort returns the known values in order, each as a key that sorts like the value,
// above the value's index. It is a radix sort.
func (s *sorter) sort(entries []uint64, values []float32) []uint64 {
	var starts [4][256]int32
	entries = entries[:0]
	for i, v := range values {
		if v == v {
			bits := math.Float32bits(v + 0) // adding 0 turns -0 into 0
			key := bits ^ (uint32(int32(bits)>>31) | 1<<31)
			entries = append(entries, uint64(key)<<32|uint64(i))
			starts[0][uint8(key)]++
			starts[1][uint8(key>>8)]++
			starts[2][uint8(key>>16)]++
			starts[3][uint8(key>>24)]++
		}
	}
	s.spare = slices.Grow(s.spare[:0], len(entries))[:len(entries)]
	from, to := entries, s.spare
	for pass := range starts {
		next, sum := &starts[pass], int32(0)
		for digit, n := range next {
			next[digit], sum = sum, sum+n
		}
		shift := uint(32+8*pass) & 63
		for _, entry := range from {
			digit := uint8(entry >> shift)
			to[next[digit]] = entry
			next[digit]++
		}
		from, to = to, from
	}
	return entries
}
