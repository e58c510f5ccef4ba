//go:build !amd64 || purego

package pet

func (Thornthwaite) seriesVector(_, _, _ []float32) (done bool) { return false }
