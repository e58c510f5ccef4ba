package machine

import (
	"syscall"
	"unsafe"
)

// Large allocates a buffer of many megabytes. It asks for huge pages, since first
// touching small ones can cost a virtual machine more than filling them does.
func Large[T any](n int) []T {
	const hugePage = 2 << 20
	values := make([]T, n)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), n*int(unsafe.Sizeof(values[0])))
	skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(bytes))) % hugePage)
	if length := (len(bytes) - skip) &^ (hugePage - 1); length > 0 {
		_ = syscall.Madvise(bytes[skip:][:length], syscall.MADV_HUGEPAGE) // only advice
	}
	return values
}
