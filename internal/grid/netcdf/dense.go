package netcdf

// #include <libdeflate.h>
import "C"

import (
	"encoding/binary"
	"math"
	"slices"

	"drydown/internal/machine"
)

// The low bytes of computed floats are noise, which deflate spends most of its time on
// and cannot shrink. Shuffling puts them first, so they go into stored blocks, and only
// the rest through libdeflate.

// isNoise judges from a sample whether nearly every byte value is about as common as any
// other, and neighbours seldom repeat.
func isNoise(plane []byte) bool {
	const samples = 1024
	if len(plane) < 2*samples {
		return false
	}
	var counts [256]int
	repeats, collisions, stride := 0, 0, (len(plane)-2)/samples|1
	n := 0
	for i := 0; i+1 < len(plane); i, n = i+stride, n+1 {
		collisions += counts[plane[i]]
		if counts[plane[i]]++; plane[i] == plane[i+1] {
			repeats++
		}
	}
	return 8*repeats < n && 48*collisions < n*n/2
}

// deflate writes a zlib stream of the plain bytes, of which so many at the start are stored.
func (e *Encoder) deflate(stored int) []byte {
	const blockHead, trailer = 5, 4
	rest := e.plain[stored:]
	room := int(C.libdeflate_deflate_compress_bound(e.deflater, C.size_t(len(rest))))
	e.packed = machine.Resize(e.packed, 2+len(e.plain)+blockHead*(len(e.plain)/math.MaxUint16+1)+room-len(rest)+trailer)
	out := append(e.packed[:0], 0x78, 0x01)
	for block := range slices.Chunk(e.plain[:stored], math.MaxUint16) {
		out = le.AppendUint16(le.AppendUint16(append(out, 0), uint16(len(block))), ^uint16(len(block)))
		out = append(out, block...)
	}
	n := C.libdeflate_deflate_compress(e.deflater, pointer(rest), C.size_t(len(rest)), pointer(e.packed[len(out):]), C.size_t(room))
	return binary.BigEndian.AppendUint32(e.packed[:len(out)+int(n)], uint32(C.libdeflate_adler32(1, pointer(e.plain), C.size_t(len(e.plain)))))
}
