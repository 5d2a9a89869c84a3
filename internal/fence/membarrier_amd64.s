//go:build !explore && linux && !android && !race && !purego

#include "go_asm.h"
#include "textflag.h"

// The assembler has no PREFETCHW.
#define PREFETCHW_AX BYTE $0x0f; BYTE $0x0d; BYTE $0x08

// func Release(w *Word, slow func(Outcome))
TEXT ·Release(SB), NOSPLIT, $0-16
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
	RET

processFlagged:
	CMPL  ·process+const_processFlags(SB), $const_refused
	JNE   untouched
	XORL  CX, CX
	XCHGL CX, Word_Held(AX)
	JMP   recheck

flagged:
	JMP ·flagged(SB)

untouched:
	JMP ·untouched(SB)

// func Store(w *atomics.Uint32, v uint32)
TEXT ·Store(SB), NOSPLIT, $0-12
	MOVQ w+0(FP), AX
	MOVL v+8(FP), CX
	CMPL ·process+const_processFlags(SB), $const_refused
	JCC  fenced
	MOVL CX, (AX)
	RET

fenced:
	XCHGL CX, (AX)
	RET

// func Store64(w *atomics.Uint64, v uint64)
TEXT ·Store64(SB), NOSPLIT, $0-16
	MOVQ w+0(FP), AX
	MOVQ v+8(FP), CX
	CMPL ·process+const_processFlags(SB), $const_refused
	JCC  fenced
	MOVQ CX, (AX)
	RET

fenced:
	XCHGQ CX, (AX)
	RET
