//go:build !purego

#include "textflag.h"

// func intensifyAVX2(out, percentile *float32, n int, perFall *float32, minLag, maxLag int, reaches, nan float32)
TEXT ·intensifyAVX2(SB), NOSPLIT, $0-56
	MOVQ         out+0(FP), DI
	MOVQ         percentile+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVQ         perFall+24(FP), R8
	MOVQ         minLag+32(FP), R9
	MOVQ         maxLag+40(FP), R10
	VBROADCASTSS reaches+48(FP), Y8
	VBROADCASTSS nan+52(FP), Y9
	MOVL         $0xff800000, AX // -Inf
	VMOVD        AX, X10
	VPBROADCASTD X10, Y10
	MOVL         $0x3f800000, AX // 1
	VMOVD        AX, X11
	VPBROADCASTD X11, Y11

pentads:
	VMOVUPS (SI), Y0
	VMOVAPS Y10, Y1
	MOVQ    R9, AX
	MOVQ    R9, BX
	NEGQ    BX

lag:
	VMOVUPS      (SI)(BX*4), Y2
	VBROADCASTSS (R8)(AX*4), Y3
	VSUBPS       Y0, Y2, Y2
	VMULPS       Y3, Y2, Y2
	VMAXPS       Y1, Y2, Y1 // keeps Y1 if the fall is NaN
	DECQ         BX
	INCQ         AX
	CMPQ         AX, R10
	JLE          lag

	VCMPPS    $0, Y10, Y1, Y4   // no lag had data
	VCMPPS    $0x1d, Y8, Y1, Y5 // the rate is reached
	VMAXPS    Y11, Y1, Y1
	VANDPS    Y5, Y1, Y1
	VBLENDVPS Y4, Y9, Y1, Y1
	VMOVUPS   Y1, (DI)
	ADDQ      $32, SI
	ADDQ      $32, DI
	SUBQ      $8, CX
	JGT       pentads
	VZEROUPPER
	RET
