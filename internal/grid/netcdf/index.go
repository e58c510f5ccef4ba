package netcdf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"sort"
)

// To give one chunk's address, libhdf5 walks the whole index, under the lock. The
// index that libnetcdf writes is a plain B-tree (version 1 in the HDF5 file format
// specification), so readers search it themselves. Other indices are left to libhdf5.

var (
	le       = binary.LittleEndian
	errIndex = errors.New("the index of chunks is corrupt")
)

// noAddress is where a B-tree is before any chunk has been written.
const noAddress = math.MaxUint64

// findIndex returns the address of the B-tree that an object header points to.
func findIndex(file io.ReaderAt, header int64) (root uint64, found bool) {
	const layoutMessage, continuationMessage, mostBlocks, mostBytes = 0x08, 0x10, 64, 1 << 20
	read := func(at, n int64) []byte {
		block := make([]byte, min(max(n, 0), mostBytes))
		got, _ := file.ReadAt(block, at)
		return block[:got]
	}
	prefix := read(header, 40)
	if len(prefix) < 40 {
		return 0, false
	}
	// The two versions of header differ in their prefix, and in how a message starts.
	blocks, typeWidth, messageHead, frame := [][2]int64{{header + 16, int64(le.Uint32(prefix[8:]))}}, 2, 8, int64(0)
	if bytes.HasPrefix(prefix, []byte("OHDR")) {
		flags := int(prefix[5])
		at, width := 6+16*(flags>>5&1)+4*(flags>>4&1), 1<<(flags&3)
		size := le.Uint64(prefix[at:]) & (math.MaxUint64 >> (64 - 8*width))
		blocks[0], typeWidth, messageHead, frame = [2]int64{header + int64(at+width), int64(size)}, 1, 4+2*(flags>>2&1), 4
	}
	for i := 0; i < min(len(blocks), mostBlocks); i++ {
		for rest := read(blocks[i][0], blocks[i][1]); len(rest) >= messageHead; {
			kind, end := rest[0], messageHead+int(le.Uint16(rest[typeWidth:]))
			if end > len(rest) {
				break
			}
			switch body := rest[messageHead:end]; {
			case kind == layoutMessage && len(body) >= 11:
				const version, chunkedClass = 3, 2
				return le.Uint64(body[3:]), body[0] == version && body[1] == chunkedClass
			case kind == continuationMessage && len(body) >= 16:
				blocks = append(blocks, [2]int64{int64(le.Uint64(body)) + frame, int64(le.Uint64(body[8:])) - 2*frame})
			}
			rest = rest[end:]
		}
	}
	return 0, false
}

// extent is where a chunk lies. A chunk that was never written has no size.
type extent struct {
	offset  int64
	size    uint32
	skipped uint32 // the filters that were not applied to it
}

// An indexPath keeps the nodes of the last search, which the next mostly shares.
type indexPath []indexNode

type indexNode struct {
	address uint64
	level   byte
	// Each entry is a key (size, filter mask, corner) and then a child's address.
	entries []byte
}

func (n *indexNode) read(file io.ReaderAt, address uint64, entrySize int) error {
	var head [24]byte
	if _, err := file.ReadAt(head[:], int64(address)); err != nil || !bytes.HasPrefix(head[:], []byte("TREE\x01")) {
		return errIndex
	}
	*n = indexNode{address, head[5], make([]byte, int(le.Uint16(head[6:]))*entrySize)}
	_, err := file.ReadAt(n.entries, int64(address)+int64(len(head)))
	return err
}

func (p *indexPath) find(file io.ReaderAt, root uint64, corner []int) (extent, error) {
	entrySize := 8 + 8*(len(corner)+1) + 8
	compare := func(entry []byte) int {
		for d, at := range corner {
			if key := le.Uint64(entry[8+8*d:]); key != uint64(at) {
				return int(key) - at
			}
		}
		return 0
	}
	for depth, address := 0, root; address != noAddress; depth++ {
		if depth == len(*p) {
			*p = append(*p, indexNode{address: noAddress})
		}
		node := &(*p)[depth]
		if node.address != address {
			if err := node.read(file, address, entrySize); err != nil {
				return extent{}, err
			}
		}
		if depth > 0 && int(node.level) != int((*p)[depth-1].level)-1 {
			return extent{}, errIndex
		}
		i := sort.Search(len(node.entries)/entrySize, func(i int) bool { return compare(node.entries[i*entrySize:]) > 0 }) - 1
		if i < 0 {
			break
		}
		entry := node.entries[i*entrySize:][:entrySize]
		if address = le.Uint64(entry[entrySize-8:]); node.level > 0 {
			continue
		}
		if compare(entry) != 0 {
			break
		}
		if le.Uint32(entry) == 0 {
			return extent{}, errIndex
		}
		return extent{int64(address), le.Uint32(entry), le.Uint32(entry[4:])}, nil
	}
	return extent{}, nil
}
