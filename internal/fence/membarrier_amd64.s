//go:build !explore && linux && !android && !race && !purego

#include "go_asm.h"
#include "textflag.h"

// The assembler has no PREFETCHW.
#define PREFETCHW_AX BYTE $0x0f; BYTE $0x0d; BYTE $0x08

// func Release(w *Word) Outcome
TEXT ·Release(SB), NOSPLIT, $0-12
	MOVQ w+0(FP), AX

	// If a waiter has taken the line, fetch it once, not to read and again to write.
	PREFETCHW_AX
	CMPL  Word_Held(AX), $1
	JNE   untouched
	TESTB $const_Attention, Word_Flags(AX)
	JNE   untouched
	CMPL  ·process+const_processFlags(SB), $0
	JNE   processFlagged
	MOVL  $0, Word_Held(AX)

recheck:
	MOVL  ·process+const_processFlags(SB), CX
	ORL   Word_Flags(AX), CX
	TESTB $const_Attention, CX
	JNE   flagged
	MOVL  $const_Released, ret+8(FP)
	RET

processFlagged:
	CMPL  ·process+const_processFlags(SB), $const_refused
	JNE   untouched
	XORL  CX, CX
	XCHGL CX, Word_Held(AX)
	JMP   recheck

flagged:
	MOVL $const_Flagged, ret+8(FP)
	RET

untouched:
	MOVL $const_Untouched, ret+8(FP)
	RET
