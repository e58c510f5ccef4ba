//go:build !purego

package cpu

func cpuid(leaf uint32) (a, b, c uint32)

func enabledState() uint32

func detectAVX2() bool {
	const osxsave, avx, avx2, vectorState = 1 << 27, 1 << 28, 1 << 5, 6
	leaves, _, _ := cpuid(0)
	_, _, features := cpuid(1)
	if leaves < 7 || features&osxsave == 0 || features&avx == 0 || enabledState()&vectorState != vectorState {
		return false
	}
	_, extended, _ := cpuid(7)
	return extended&avx2 != 0
}
