//go:build !race && !purego && !lockkit_explore

#include "textflag.h"

// func Negative(w *atomics.Int32, mask int32) bool
TEXT ·Negative(SB), NOSPLIT, $0-17
	MOVQ  w+0(FP), AX
	MOVL  mask+8(FP), CX
	LOCK
	XORL  CX, (AX)
	SETMI ret+16(FP)
	RET
