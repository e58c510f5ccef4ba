//go:build !amd64 || purego

package climatology

func tallyVector([]int32, []float32, []float32, int, int) bool { return false }
