package machine

import (
	"slices"
	"syscall"
	"unsafe"
)

// Large allocates a buffer of many megabytes. It asks for huge pages, since first
// touching small ones can cost a virtual machine more than filling them does.
func Large[T any](n int) []T {
	values := make([]T, n)
	advise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), n*int(unsafe.Sizeof(values[0]))), syscall.MADV_HUGEPAGE)
	return values
}

// Populate has the system back a buffer with memory now. It changes no byte, so it
// may run while the buffer is being filled.
func Populate(bytes []byte) {
	const populateWrite, piece = 23, 16 << 20 // Linux 5.14 and later
	for part := range slices.Chunk(bytes, piece) {
		advise(part, populateWrite)
	}
}

func advise(bytes []byte, advice int) {
	const hugePage = 2 << 20
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(bytes))) % hugePage)
	if length := (len(bytes) - skip) &^ (hugePage - 1); length > 0 {
		_ = syscall.Madvise(bytes[skip:][:length], advice) // only advice
	}
}
