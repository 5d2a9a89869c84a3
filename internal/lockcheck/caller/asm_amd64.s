//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func descriptorWord(i int) uint64
TEXT ·descriptorWord(SB), NOSPLIT, $0-16
	MOVQ (TLS), AX
	MOVQ i+0(FP), BX
	MOVQ (AX)(BX*8), AX
	MOVQ AX, ret+8(FP)
	RET

// func Capture(s *Stack)
//
// The walk ends where it would leave the goroutine's stack, as under a call from C.
TEXT ·Capture(SB), NOSPLIT|NOFRAME, $0-8
	MOVQ (TLS), AX
	MOVQ 0(AX), SI // g.stack.lo and hi, whose places runtime/cgo relies on too
	MOVQ 8(AX), DX
	MOVQ s+0(FP), DI
	MOVQ $const_depth, CX
	MOVQ BP, AX

next:
	CMPQ AX, SI
	JLS  done
	CMPQ AX, DX
	JCC  done
	MOVQ 8(AX), BX
	MOVQ BX, (DI)
	MOVQ (AX), AX
	ADDQ $8, DI
	DECQ CX
	JNZ  next

done:
	RET
