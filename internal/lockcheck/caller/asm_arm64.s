//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func descriptorWord(i int) uint64
TEXT ·descriptorWord(SB), NOSPLIT, $0-16
	MOVD i+0(FP), R0
	MOVD (g)(R0<<3), R0
	MOVD R0, ret+8(FP)
	RET

// func Capture(s *Stack)
//
// The walk ends where it would leave the goroutine's stack, as under a call from C.
TEXT ·Capture(SB), NOSPLIT|NOFRAME, $0-8
	LDP  (g), (R1, R2) // g.stack.lo and hi, whose places runtime/cgo relies on too
	MOVD s+0(FP), R3
	MOVD $const_depth, R4
	MOVD R29, R0

next:
	CMP    R1, R0
	BLS    done
	CMP    R2, R0
	BHS    done
	LDP    (R0), (R0, R5)
	MOVD.P R5, 8(R3)
	SUB    $1, R4
	CBNZ   R4, next

done:
	RET
