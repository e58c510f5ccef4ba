package netcdf

/*
#include <libdeflate.h>
#include "sparse.h"
*/
import "C"

import (
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"drydown/internal/machine"
)

// At the default level, libdeflate gets only the bytes that it can do something with. A
// sparse chunk goes through sparse.c. The low bytes of computed floats are noise, and
// shuffling puts them first: they are stored, or go through sparse.c for the sake of a sea.

var initSparse = sync.OnceFunc(func() { C.dd_sparse_init() })

// inspect judges from a sample whether, apart from runs, nearly every byte value is about
// as common as any other, and whether there are runs worth coding.
func inspect(plane []byte) (noise, runs bool) {
	const samples = 1024
	if len(plane) < 2*samples {
		return false, false
	}
	var counts [256]int
	repeats, n, collisions, stride := 0, 0, 0, (len(plane)-2)/samples|1
	for i := 0; i+1 < len(plane); i += stride {
		if plane[i] == plane[i+1] {
			repeats++
			continue
		}
		collisions += counts[plane[i]]
		counts[plane[i]]++
		n++
	}
	return 8*n > samples && 48*collisions < n*n/2, 6*repeats > n
}

// deflate returns the plain bytes of a cube's chunk as a zlib stream.
func (e *Encoder) deflate(cube *Definition) []byte {
	const slack = 1024 // for the blocks' heads, and the stream's
	e.packed = machine.Resize(e.packed, int(C.dd_sparse_bound(C.size_t(len(e.plain))))+slack)
	out, rest := append(e.packed[:0], 0x78, 0x01), e.plain
	quick := cube.Level == 1 && !cube.Thorough
	if quick && !cube.Shuffle {
		out, rest = appendSparse(out, rest), nil
	}
	for size := len(e.plain) / 4; quick && len(rest) > size; rest = rest[size:] {
		noise, runs := inspect(rest[:size])
		if !noise {
			break
		} else if runs {
			out = appendSparse(out, rest[:size])
		} else {
			out = appendStored(out, rest[:size])
		}
	}
	if len(rest) == 0 {
		out = append(out, 1, 0, 0, 0xff, 0xff) // the last block, empty
	} else {
		if e.level != cube.Level {
			C.libdeflate_free_compressor(e.deflater)
			e.deflater, e.level = C.libdeflate_alloc_compressor(C.int(cube.Level)), cube.Level
		}
		room := C.libdeflate_deflate_compress_bound(e.deflater, C.size_t(len(rest)))
		out = slices.Grow(out, int(room))
		n := C.libdeflate_deflate_compress(e.deflater, pointer(rest), C.size_t(len(rest)), pointer(out[len(out):]), room)
		out = out[:len(out)+int(n)]
	}
	return binary.BigEndian.AppendUint32(out, uint32(C.libdeflate_adler32(1, pointer(e.plain), C.size_t(len(e.plain)))))
}

func appendSparse(out, plain []byte) []byte {
	initSparse()
	out = slices.Grow(out, int(C.dd_sparse_bound(C.size_t(len(plain)))))
	return out[:len(out)+int(C.dd_sparse_deflate((*C.uchar)(pointer(plain)), C.size_t(len(plain)), (*C.uchar)(pointer(out[len(out):]))))]
}

func appendStored(out, plain []byte) []byte {
	for block := range slices.Chunk(plain, math.MaxUint16) {
		out = le.AppendUint16(le.AppendUint16(append(out, 0), uint16(len(block))), ^uint16(len(block)))
		out = append(out, block...)
	}
	return out
}
