//go:build !purego && (amd64 || arm64)

package caller

import "math/bits"

// descriptorWord returns the i-th word of the runtime's g.
func descriptorWord(i int) uint64

// Capture fills s, which must be zero, with the calls that led to its caller.
//
//go:noescape
func Capture(s *Stack)

// ID returns the number that tracebacks give the calling goroutine. The address of
// the descriptor would not do, since a later goroutine gets the same.
func ID() uint64 {
	if idWord < 0 {
		return printedID()
	}
	return descriptorWord(idWord)
}

var idWord = findIDWord()

// findIDWord returns where the descriptor holds the goroutine's number, which moves
// between releases of Go, or -1. It is the one word that has it in several goroutines.
func findIDWord() int {
	const words = 32 // the descriptor has about twice as many
	matches := make(chan uint32)
	candidates := ^uint32(0)
	for range 3 {
		go func() {
			id, match := printedID(), uint32(0)
			for i := range words {
				if descriptorWord(i) == id {
					match |= 1 << i
				}
			}
			matches <- match
		}()
		candidates &= <-matches
	}
	if bits.OnesCount32(candidates) != 1 {
		return -1
	}
	return bits.TrailingZeros32(candidates)
}
