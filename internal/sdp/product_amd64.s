#include "textflag.h"

#define LOAD(low, high) \
	VMOVUPD (AX), low    \
	VMOVUPD 32(AX), high \
	ADDQ    R8, AX

#define ROW(entry, low, high) \
	VBROADCASTSD entry, Y10    \
	VFMADD231PD  Y8, Y10, low  \
	VFMADD231PD  Y9, Y10, high

#define STORE(low, high) \
	VMOVUPD low, (DI)    \
	VMOVUPD high, 32(DI) \
	ADDQ    R8, DI

// func addTileVectors(c, a, b *float64, cDown, aDown, aAcross, bDown, inner int)
TEXT ·addTileVectors(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ cDown+24(FP), R8
	MOVQ aDown+32(FP), R9
	MOVQ aAcross+40(FP), R10
	MOVQ bDown+48(FP), R11
	MOVQ inner+56(FP), CX
	LEAQ (R9)(R9*2), DX
	MOVQ DI, AX
	LOAD(Y0, Y1)
	LOAD(Y2, Y3)
	LOAD(Y4, Y5)
	LOAD(Y6, Y7)

loop:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW((SI), Y0, Y1)
	ROW((SI)(R9*1), Y2, Y3)
	ROW((SI)(R9*2), Y4, Y5)
	ROW((SI)(DX*1), Y6, Y7)
	ADDQ    R10, SI
	ADDQ    R11, BX
	DECQ    CX
	JNZ     loop
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	VZEROUPPER
	RET
