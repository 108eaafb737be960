#include "go_asm.h"
#include "textflag.h"

DATA dead<>+0(SB)/4, $0x40000000
GLOBL dead<>(SB), RODATA|NOPTR, $4

// Registers of both products:
//   SI  the table, at the current lanes     R8   the length of a row in bytes
//   R9  the end of far's list               R10  minus the number of its live values
//   R11 back                                R12  extra
//   R13 the shifts, at the current lanes    R14  the costs or the sum, likewise
//   DX  the lanes that are left             Y14  the ceiling
//   Y7  the cost of a dead value            Y13  the limit of a shift

// SETUP takes the space in AX, near in BX, far in CX, and offsets in SI, R11, R12, R13 and R14.
#define SETUP \
	VPBROADCASTD space32_Ceiling(AX), Y14 \
	MOVL Vertex_Live(CX), R10 \
	MOVL Vertex_List(CX), R9  \
	ADDQ R10, R9              \
	NEGQ R10                  \
	MOVQ space32_Lists(AX), CX \
	LEAQ (CX)(R9*4), R9       \
	MOVL Vertex_Size(BX), R8  \
	SHLQ $2, R8               \
	MOVL Vertex_High(BX), DX  \
	MOVL Vertex_Low(BX), BX   \
	SUBQ BX, DX               \
	MOVQ space32_Cells(AX), CX \
	LEAQ (CX)(R11*4), R11     \
	LEAQ (CX)(R12*4), R12     \
	LEAQ (CX)(BX*4), CX       \
	LEAQ (CX)(R13*4), R13     \
	LEAQ (CX)(R14*4), R14     \
	ADDQ BX, SI               \
	MOVQ space32_Tables(AX), CX \
	LEAQ (CX)(SI*4), SI       \
	VPSLLD $2, Y14, Y13       \
	VPBROADCASTD dead<>(SB), Y7

// ROW points BX at the row of the next live value b, and fills Y3 with back(b) + extra(b).
#define ROW \
	MOVL (R9)(CX*4), BX          \
	VPBROADCASTD (R11)(BX*4), Y3 \
	VPBROADCASTD (R12)(BX*4), Y4 \
	IMULQ R8, BX                 \
	VPADDD Y4, Y3, Y3

#define LEAST(offset, least) \
	VPADDD offset(SI)(BX*1), Y3, Y4 \
	VPMINSD Y4, least, least

// PRODUCT finds the minima for up to 24 lanes at a time, and gives each 8 of them to FINISH.
#define PRODUCT(FINISH) \
next:                     \
	MOVQ R10, CX          \
	VMOVDQA Y7, Y0        \
	CMPQ DX, $16          \
	JLT one               \
	VMOVDQA Y7, Y1        \
	JEQ two               \
	VMOVDQA Y7, Y2        \
three:                    \
	ROW                   \
	LEAST(0, Y0)          \
	LEAST(32, Y1)         \
	LEAST(64, Y2)         \
	INCQ CX               \
	JNZ three             \
	FINISH(0, Y0)         \
	FINISH(32, Y1)        \
	FINISH(64, Y2)        \
	ADDQ $96, SI          \
	ADDQ $96, DI          \
	ADDQ $96, R13         \
	ADDQ $96, R14         \
	SUBQ $24, DX          \
	JNZ next              \
	JMP done              \
two:                      \
	ROW                   \
	LEAST(0, Y0)          \
	LEAST(32, Y1)         \
	INCQ CX               \
	JNZ two               \
	FINISH(0, Y0)         \
	FINISH(32, Y1)        \
	JMP done              \
one:                      \
	ROW                   \
	LEAST(0, Y0)          \
	INCQ CX               \
	JNZ one               \
	FINISH(0, Y0)         \
done:

// MOVE clips the amounts, logs them at DI and applies them. It gathers in Y8 all amounts, in Y9 those
// of values that cost nothing, and in Y10 and Y11 the least and the greatest cost of a live value.
#define MOVE(offset, amount) \
	VMOVDQU offset(R13), Y3     \
	VMOVDQU offset(R14), Y4     \
	VPADDD Y3, amount, amount   \
	VPSUBD Y4, Y14, Y5          \
	VPMINSD Y5, amount, amount  \
	VPADDD Y3, Y13, Y5          \
	VPMINSD Y5, amount, amount  \
	VPCMPGTD Y14, Y4, Y6        \
	VPANDN amount, Y6, amount   \
	VMOVDQU amount, offset(DI)  \
	VPOR amount, Y8, Y8         \
	VPCMPEQD Y4, Y12, Y5        \
	VPAND amount, Y5, Y5        \
	VPOR Y5, Y9, Y9             \
	VPSUBD amount, Y3, Y3       \
	VPADDD amount, Y4, Y4       \
	VMOVDQU Y3, offset(R13)     \
	VMOVDQU Y4, offset(R14)     \
	VPMINSD Y4, Y10, Y10        \
	VPANDN Y4, Y6, Y4           \
	VPMAXSD Y4, Y11, Y11

// func projectVectors(space unsafe.Pointer, near, far *Vertex, table, shift, back, extra int32, at int, slack int32) Effect
TEXT ·projectVectors(SB), NOSPLIT, $0-60
	MOVQ space+0(FP), AX
	MOVQ near+8(FP), BX
	MOVQ far+16(FP), CX
	MOVL table+24(FP), SI
	MOVL shift+28(FP), R13
	MOVL back+32(FP), R11
	MOVL extra+36(FP), R12
	MOVL Vertex_Costs(BX), R14
	SETUP
	MOVQ at+40(FP), DI
	MOVQ space32_Log(AX), CX
	LEAQ (CX)(DI*4), DI
	VPXOR Y8, Y8, Y8
	VPXOR Y9, Y9, Y9
	VMOVDQA Y7, Y10
	VPXOR Y11, Y11, Y11
	VPXOR Y12, Y12, Y12
	PRODUCT(MOVE)
	XORL AX, AX
	VPTEST Y8, Y8
	JZ unmoved
	XORL BX, BX
	XORL CX, CX
	VPTEST Y9, Y9
	SETNE AX
	VPCMPEQD Y10, Y12, Y10
	VPTEST Y10, Y10
	SETEQ BX
	MOVL slack+48(FP), DX
	DECL DX
	VMOVD DX, X0
	VPBROADCASTD X0, Y0
	VPCMPGTD Y0, Y11, Y11
	VPTEST Y11, Y11
	SETNE CX
	LEAL (BX)(CX*2), BX
	LEAL (AX)(BX*2), AX
	LEAL 1(AX)(AX*1), AX

unmoved:
	MOVL AX, ret+56(FP)
	VZEROUPPER
	RET

#define ADD(offset, amount) \
	VPADDD offset(R13), amount, amount \
	VPADDD offset(R14), amount, amount \
	VPMINSD Y14, amount, amount        \
	VMOVDQU amount, offset(R14)

// func accumulateVectors(space unsafe.Pointer, near, far *Vertex, table, shift, back, extra, sum int32)
TEXT ·accumulateVectors(SB), NOSPLIT, $0-44
	MOVQ space+0(FP), AX
	MOVQ near+8(FP), BX
	MOVQ far+16(FP), CX
	MOVL table+24(FP), SI
	MOVL shift+28(FP), R13
	MOVL back+32(FP), R11
	MOVL extra+36(FP), R12
	MOVL sum+40(FP), R14
	SETUP
	PRODUCT(ADD)
	VZEROUPPER
	RET

// func revertVectors(space unsafe.Pointer, moves *Move, count, at int)
TEXT ·revertVectors(SB), NOSPLIT, $0-32
	MOVQ space+0(FP), AX
	MOVQ moves+8(FP), BX
	MOVQ count+16(FP), CX
	MOVQ at+24(FP), DI
	MOVQ space32_Log(AX), SI
	LEAQ (SI)(DI*4), SI
	MOVQ space32_Cells(AX), AX

move:
	MOVL Move_Costs(BX), R8
	MOVL Move_Shift(BX), R9
	MOVL Move_Width(BX), DX

lanes:
	VMOVDQU (SI), Y0
	VMOVDQU (AX)(R8*4), Y1
	VPSUBD Y0, Y1, Y1
	VMOVDQU Y1, (AX)(R8*4)
	VPADDD (AX)(R9*4), Y0, Y0
	VMOVDQU Y0, (AX)(R9*4)
	ADDQ $32, SI
	ADDQ $8, R8
	ADDQ $8, R9
	SUBQ $8, DX
	JNZ lanes
	ADDQ $Move__size, BX
	DECQ CX
	JNZ move
	VZEROUPPER
	RET
