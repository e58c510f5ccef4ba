//go:build !linux

package machine

// Large allocates a buffer of many megabytes.
func Large[T any](n int) []T { return make([]T, n) }

// Populate does nothing on this system.
func Populate([]byte) {}
