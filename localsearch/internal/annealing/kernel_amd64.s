//go:build !purego

#include "textflag.h"

// func shiftVectors(old, next *vector, blocks *block, count int)
TEXT ·shiftVectors(SB), NOSPLIT, $0-32
	MOVQ old+0(FP), SI
	MOVQ next+8(FP), DI
	MOVQ blocks+16(FP), BX
	MOVQ count+24(FP), CX

loop:
	VMOVDQU (BX), Y0
	VMOVDQU 32(BX), Y1
	MOVQ    64(BX), AX
	SHLQ    $5, AX
	VMOVDQU (SI)(AX*1), Y2
	VMOVDQU 32(SI)(AX*1), Y3
	VMOVDQU 64(SI)(AX*1), Y4
	VPSUBD  Y1, Y2, Y2
	VPSUBD  Y0, Y3, Y3
	VPSUBD  Y1, Y4, Y4
	VMOVDQU Y2, (SI)(AX*1)
	VMOVDQU Y3, 32(SI)(AX*1)
	VMOVDQU Y4, 64(SI)(AX*1)
	VPADDD  (DI)(AX*1), Y1, Y2
	VPADDD  32(DI)(AX*1), Y0, Y3
	VPADDD  64(DI)(AX*1), Y1, Y4
	VMOVDQU Y2, (DI)(AX*1)
	VMOVDQU Y3, 32(DI)(AX*1)
	VMOVDQU Y4, 64(DI)(AX*1)
	ADDQ    $72, BX
	DECQ    CX
	JNZ     loop
	VZEROUPPER
	RET

// func lowerVectors(to, from *int32, count int, cost int32)
// The last vector may overlap the one before it, which does no harm to a minimum.
TEXT ·lowerVectors(SB), NOSPLIT, $0-28
	MOVQ         to+0(FP), DI
	MOVQ         from+8(FP), SI
	MOVQ         count+16(FP), CX
	MOVL         cost+24(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	SUBQ         $8, CX
	VPADDD       (SI)(CX*4), Y0, Y2
	VPMINSD      (DI)(CX*4), Y2, Y2
	XORQ         AX, AX

loop:
	VPADDD  (SI)(AX*4), Y0, Y1
	VPMINSD (DI)(AX*4), Y1, Y1
	VMOVDQU Y1, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     loop
	VMOVDQU Y2, (DI)(CX*4)
	VZEROUPPER
	RET

// func drawVectors(row *vector, keys *int32, count int, limits, drawn *vector)
TEXT ·drawVectors(SB), NOSPLIT, $0-40
	MOVQ    row+0(FP), SI
	MOVQ    keys+8(FP), DI
	MOVQ    count+16(FP), CX
	MOVQ    limits+24(FP), AX
	VMOVDQU (AX), Y0
	VPXOR   Y1, Y1, Y1

loop:
	VMOVDQU      (SI), Y2
	VPBROADCASTD (DI), Y3
	VPCMPGTD     Y0, Y2, Y2
	VPANDN       Y3, Y2, Y2
	VPMAXSD      Y2, Y1, Y1
	ADDQ         $32, SI
	ADDQ         $4, DI
	DECQ         CX
	JNZ          loop
	MOVQ         drawn+32(FP), AX
	VMOVDQU      Y1, (AX)
	VZEROUPPER
	RET
