//go:build !amd64 || purego

package simd

func accumulateVector([]float64, []float32, []float32) int { return 0 }

func averageVector([]float32, []float64, []float32, float32, float64) int { return 0 }

func addScaledVector([]float32, []float32, float32) int { return 0 }

func extremesVector([]float32, []float32, []float32) int { return 0 }

func transposeVector([]float32, int, []float32, int, int, int) bool { return false }
