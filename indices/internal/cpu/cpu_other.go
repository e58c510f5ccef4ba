//go:build !amd64 || purego

package cpu

func detectAVX2() bool { return false }
