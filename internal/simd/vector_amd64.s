//go:build !purego

#include "textflag.h"

// func accumulateAVX2(sums *float64, counts, values *float32, n int)
TEXT ·accumulateAVX2(SB), NOSPLIT, $0-32
	MOVQ         sums+0(FP), DI
	MOVQ         counts+8(FP), DX
	MOVQ         values+16(FP), SI
	MOVQ         n+24(FP), CX
	MOVL         $0x3f800000, AX // 1
	VMOVD        AX, X7
	VPBROADCASTD X7, Y7
	XORQ         AX, AX

next:
	VMOVUPS      (SI)(AX*4), Y0
	VCMPPS       $7, Y0, Y0, Y1 // ordered: not NaN
	VANDPS       Y1, Y0, Y0
	VANDPS       Y1, Y7, Y1
	VADDPS       (DX)(AX*4), Y1, Y1
	VMOVUPS      Y1, (DX)(AX*4)
	VEXTRACTF128 $1, Y0, X3
	VCVTPS2PD    X0, Y2
	VCVTPS2PD    X3, Y3
	VADDPD       (DI)(AX*8), Y2, Y2
	VADDPD       32(DI)(AX*8), Y3, Y3
	VMOVUPD      Y2, (DI)(AX*8)
	VMOVUPD      Y3, 32(DI)(AX*8)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          next
	VZEROUPPER
	RET

// func averageAVX2(means *float32, sums *float64, counts *float32, n int, least float32, factor float64)
TEXT ·averageAVX2(SB), NOSPLIT, $0-48
	MOVQ         means+0(FP), DI
	MOVQ         sums+8(FP), SI
	MOVQ         counts+16(FP), DX
	MOVQ         n+24(FP), CX
	VBROADCASTSS least+32(FP), X7
	VBROADCASTSD factor+40(FP), Y6
	VBROADCASTSS ·NaN(SB), X5
	VXORPS       Y4, Y4, Y4
	XORQ         AX, AX

next:
	VMOVUPS    (DX)(AX*4), X0
	VCVTPS2PD  X0, Y1
	VMULPD     (SI)(AX*8), Y6, Y2
	VDIVPD     Y1, Y2, Y2
	VCVTPD2PSY Y2, X2
	VCMPPS     $1, X7, X0, X3 // count < least
	VBLENDVPS  X3, X5, X2, X2
	VMOVUPS    X2, (DI)(AX*4)
	VMOVUPS    X4, (DX)(AX*4)
	VMOVUPD    Y4, (SI)(AX*8)
	ADDQ       $4, AX
	CMPQ       AX, CX
	JLT        next
	VZEROUPPER
	RET

// func addScaledAVX2(sums, values *float32, n int, weight float32)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-28
	MOVQ         sums+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSS weight+24(FP), Y7
	XORQ         AX, AX

next:
	VMULPS  (SI)(AX*4), Y7, Y0
	VADDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     next
	VZEROUPPER
	RET

// func extremesAVX2(lows, highs, values *float32, n int)
TEXT ·extremesAVX2(SB), NOSPLIT, $0-32
	MOVQ lows+0(FP), DI
	MOVQ highs+8(FP), DX
	MOVQ values+16(FP), SI
	MOVQ n+24(FP), CX
	XORQ AX, AX

next:
	VMOVUPS   (SI)(AX*4), Y0
	VMOVUPS   (DI)(AX*4), Y1
	VMOVUPS   (DX)(AX*4), Y2
	VCMPPS    $3, Y1, Y1, Y3 // unordered: the range is empty
	VCMPPS    $3, Y2, Y2, Y4
	VMINPS    Y1, Y0, Y1     // keeps Y1 if either is NaN
	VMAXPS    Y2, Y0, Y2
	VBLENDVPS Y3, Y0, Y1, Y1
	VBLENDVPS Y4, Y0, Y2, Y2
	VMOVUPS   Y1, (DI)(AX*4)
	VMOVUPS   Y2, (DX)(AX*4)
	ADDQ      $8, AX
	CMPQ      AX, CX
	JLT       next
	VZEROUPPER
	RET

// func transposeAVX2(to *float32, toStride int, from *float32, fromStride, rows int)
// Transposes a strip of 8 columns and at least 8 rows.
TEXT ·transposeAVX2(SB), NOSPLIT, $0-40
	MOVQ toStride+8(FP), R8
	MOVQ fromStride+24(FP), R9
	MOVQ rows+32(FP), CX
	SHLQ $2, R8
	SHLQ $2, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11
	SUBQ $8, CX // the first row of the last block
	XORQ AX, AX

block:
	MOVQ    AX, SI
	IMULQ   R9, SI
	ADDQ    from+16(FP), SI
	LEAQ    (SI)(R9*4), BX
	VMOVUPS (SI), Y0
	VMOVUPS (SI)(R9*1), Y1
	VMOVUPS (SI)(R9*2), Y2
	VMOVUPS (SI)(R11*1), Y3
	VMOVUPS (BX), Y4
	VMOVUPS (BX)(R9*1), Y5
	VMOVUPS (BX)(R9*2), Y6
	VMOVUPS (BX)(R11*1), Y7

	VUNPCKLPS Y1, Y0, Y8
	VUNPCKHPS Y1, Y0, Y9
	VUNPCKLPS Y3, Y2, Y10
	VUNPCKHPS Y3, Y2, Y11
	VUNPCKLPD Y10, Y8, Y0
	VUNPCKHPD Y10, Y8, Y1
	VUNPCKLPD Y11, Y9, Y2
	VUNPCKHPD Y11, Y9, Y3
	VUNPCKLPS Y5, Y4, Y8
	VUNPCKHPS Y5, Y4, Y9
	VUNPCKLPS Y7, Y6, Y10
	VUNPCKHPS Y7, Y6, Y11
	VUNPCKLPD Y10, Y8, Y4
	VUNPCKHPD Y10, Y8, Y5
	VUNPCKLPD Y11, Y9, Y6
	VUNPCKHPD Y11, Y9, Y7

	MOVQ       to+0(FP), DI
	LEAQ       (DI)(AX*4), DI
	LEAQ       (DI)(R8*4), BX
	VPERM2F128 $0x20, Y4, Y0, Y8
	VPERM2F128 $0x20, Y5, Y1, Y9
	VPERM2F128 $0x20, Y6, Y2, Y10
	VPERM2F128 $0x20, Y7, Y3, Y11
	VMOVUPS    Y8, (DI)
	VMOVUPS    Y9, (DI)(R8*1)
	VMOVUPS    Y10, (DI)(R8*2)
	VMOVUPS    Y11, (DI)(R10*1)
	VPERM2F128 $0x31, Y4, Y0, Y8
	VPERM2F128 $0x31, Y5, Y1, Y9
	VPERM2F128 $0x31, Y6, Y2, Y10
	VPERM2F128 $0x31, Y7, Y3, Y11
	VMOVUPS    Y8, (BX)
	VMOVUPS    Y9, (BX)(R8*1)
	VMOVUPS    Y10, (BX)(R8*2)
	VMOVUPS    Y11, (BX)(R10*1)

	CMPQ    AX, CX
	JEQ     done
	ADDQ    $8, AX
	CMPQ    AX, CX
	CMOVQGT CX, AX
	JMP     block

done:
	VZEROUPPER
	RET
