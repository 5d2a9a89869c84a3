//go:build !explore && linux && !android && !race && !purego

#include "go_asm.h"
#include "textflag.h"

// func Announce(p *Pair, v uint32, met func())
TEXT ·Announce(SB), NOSPLIT, $0-24
	MOVQ p+0(FP), AX
	MOVL v+8(FP), CX
	CMPL ·process+const_processFlags(SB), $const_refused
	JCC  fenced
	MOVL CX, Pair_Frequent(AX)
	CMPL Pair_Rare(AX), $0
	JNE  met
	RET

met:
	JMP ·meet(SB)

fenced:
	JMP ·announce(SB)
