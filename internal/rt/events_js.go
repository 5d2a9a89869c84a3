//go:build !lockkit_explore

package rt

import "time"

// AdmitEvents is for a waiter that only ever yields, and has done so this many
// times. JavaScript completes I/O only once every goroutine is blocked, so such a
// waiter would keep a holder that does I/O from ever finishing.
func AdmitEvents(yields int) {
	const patience, longestNap = 256, 100 // yields; milliseconds
	if yields > patience && !MayBeInBubble() {
		// The naps grow until those of all waiters overlap.
		time.Sleep(time.Duration(min(yields-patience, longestNap)) * time.Millisecond)
	}
}
