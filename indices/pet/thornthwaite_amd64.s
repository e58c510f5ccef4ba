//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// HORNER sets sum to sum*x plus the term at an offset.
#define HORNER(offset, x, sum) \
	VBROADCASTSS (offset)(R8), Y7; \
	VMULPS       x, sum, sum;      \
	VADDPS       Y7, sum, sum

// func thornthwaiteAVX2(out, t, daylight *float32, n int, k *terms)
TEXT ·thornthwaiteAVX2(SB), NOSPLIT, $0-40
	MOVQ         out+0(FP), DI
	MOVQ         t+8(FP), SI
	MOVQ         daylight+16(FP), DX
	MOVQ         n+24(FP), CX
	MOVQ         k+32(FP), R8
	VBROADCASTSS terms_hottest(R8), Y8
	VBROADCASTSS terms_scale(R8), Y9
	VBROADCASTSS terms_tiny(R8), Y10
	VBROADCASTSS terms_rootHalf(R8), Y11
	VBROADCASTSS terms_one(R8), Y12
	VBROADCASTSS terms_hot(R8), Y13
	VXORPS       Y14, Y14, Y14

steps:
	VMINPS (SI), Y8, Y0 // t, which stays NaN if it is

	// 10 t/I = m 2^e, with m within a factor of root 2 from 1.
	VMULPS    Y9, Y0, Y1
	VMAXPS    Y10, Y1, Y1
	VPSUBD    Y11, Y1, Y2
	VPSRAD    $23, Y2, Y2
	VPSLLD    $23, Y2, Y3
	VPSUBD    Y3, Y1, Y1 // m
	VCVTDQ2PS Y2, Y2     // e

	VSUBPS       Y12, Y1, Y3
	VADDPS       Y12, Y1, Y1
	VDIVPS       Y1, Y3, Y1
	VMULPS       Y1, Y1, Y3
	VBROADCASTSS (terms_log+16)(R8), Y4
	HORNER(terms_log+12, Y3, Y4)
	HORNER(terms_log+8, Y3, Y4)
	HORNER(terms_log+4, Y3, Y4)
	HORNER(terms_log, Y3, Y4)
	VMULPS       Y4, Y1, Y1 // log2 m

	// a (e + log2 m) = n + f, with n whole and f within a half from 0.
	VBROADCASTSS terms_a(R8), Y7
	VMULPS       Y7, Y1, Y1
	VBROADCASTSS terms_aLow(R8), Y7
	VMULPS       Y7, Y2, Y3
	VADDPS       Y3, Y1, Y1
	VBROADCASTSS terms_aHigh(R8), Y7
	VMULPS       Y7, Y2, Y2
	VADDPS       Y2, Y1, Y3
	VROUNDPS     $8, Y3, Y3 // n
	VSUBPS       Y3, Y2, Y2
	VADDPS       Y2, Y1, Y1 // f

	VBROADCASTSS (terms_exp+28)(R8), Y4
	HORNER(terms_exp+24, Y1, Y4)
	HORNER(terms_exp+20, Y1, Y4)
	HORNER(terms_exp+16, Y1, Y4)
	HORNER(terms_exp+12, Y1, Y4)
	HORNER(terms_exp+8, Y1, Y4)
	HORNER(terms_exp+4, Y1, Y4)
	HORNER(terms_exp, Y1, Y4)
	VBROADCASTSS terms_least(R8), Y7
	VMAXPS       Y7, Y3, Y3 // no underflow
	VCVTPS2DQ    Y3, Y3
	VPSLLD       $23, Y3, Y3
	VPADDD       Y3, Y4, Y4 // the power branch

	VBROADCASTSS terms_vertex(R8), Y7
	VSUBPS       Y7, Y0, Y1
	VMULPS       Y1, Y1, Y1
	VBROADCASTSS terms_curve(R8), Y2
	HORNER(terms_peak, Y1, Y2) // the hot branch

	VCMPPS    $0x15, Y13, Y0, Y1 // hot, or NaN
	VBLENDVPS Y1, Y2, Y4, Y4
	VCMPPS    $0x16, Y14, Y0, Y1 // above 0, or NaN
	VANDPS    Y1, Y4, Y4
	VMULPS    (DX), Y4, Y4
	VMOVUPS   Y4, (DI)
	ADDQ      $32, SI
	ADDQ      $32, DX
	ADDQ      $32, DI
	SUBQ      $8, CX
	JGT       steps
	VZEROUPPER
	RET
