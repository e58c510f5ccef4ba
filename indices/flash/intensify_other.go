//go:build !amd64 || purego

package flash

func intensifyVector(_ Criteria, _, percentile []float32) (left int) { return len(percentile) }
