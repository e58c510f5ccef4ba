//go:build !purego

#include "textflag.h"

// func tallyAVX2(tallies *int32, series *float32, seriesYears int, sample *float32, sampleYears, slots, width int)
// Takes two years of the series at a time. An odd last year is paired with itself.
TEXT ·tallyAVX2(SB), NOSPLIT, $0-56
	MOVQ tallies+0(FP), DI
	MOVQ series+8(FP), SI
	MOVQ seriesYears+16(FP), CX
	MOVQ slots+40(FP), R8
	SHLQ $2, R8 // bytes in a year

pair:
	XORQ    R12, R12
	CMPQ    CX, $1
	CMOVQGT R8, R12
	VMOVUPS (SI), Y0
	VMOVUPS (SI)(R12*1), Y1
	VPXOR   Y2, Y2, Y2
	VPXOR   Y3, Y3, Y3
	VPXOR   Y4, Y4, Y4
	VPXOR   Y5, Y5, Y5
	MOVQ    sample+24(FP), R9
	MOVQ    width+48(FP), R10

offset:
	MOVQ R9, BX
	MOVQ sampleYears+32(FP), DX

year:
	// A true comparison is -1, and every comparison with NaN is false.
	VMOVUPS (BX), Y6
	VCMPPS  $0x11, Y0, Y6, Y7
	VCMPPS  $0x12, Y0, Y6, Y8
	VCMPPS  $0x11, Y1, Y6, Y9
	VCMPPS  $0x12, Y1, Y6, Y10
	VPSUBD  Y7, Y2, Y2
	VPSUBD  Y8, Y3, Y3
	VPSUBD  Y9, Y4, Y4
	VPSUBD  Y10, Y5, Y5
	ADDQ    R8, BX
	DECQ    DX
	JNZ     year
	ADDQ    $4, R9
	DECQ    R10
	JNZ     offset

	VPADDD  Y3, Y2, Y2
	VPADDD  Y5, Y4, Y4
	VMOVDQU Y2, (DI)
	VMOVDQU Y4, (DI)(R12*1)
	LEAQ    (SI)(R8*2), SI
	LEAQ    (DI)(R8*2), DI
	SUBQ    $2, CX
	JGT     pair
	VZEROUPPER
	RET
