package locktest

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// A stack dump is the only exact account of which goroutines are blocked. Reading
// it lets a check wait for a waiter to take its place, however long that takes.

type goroutineID uint64

type goroutine struct{ state, stack string }

// The states of a goroutine that waits for another, or for a timer.
var sleepingStates = []string{"chan ", "select", "sync.", "semacquire", "sleep", "IO wait"}

func (g goroutine) asleep() bool {
	return slices.ContainsFunc(sleepingStates, func(s string) bool { return strings.HasPrefix(g.state, s) })
}

// isScaffolding reports whether g runs a test or, on wasm, JavaScript's events.
func (g goroutine) isScaffolding() bool {
	return strings.Contains(g.stack, "\ncreated by testing.") || strings.Contains(g.stack, "\nruntime.handleEvent(")
}

func goroutines() map[goroutineID]goroutine {
	all := make(map[goroutineID]goroutine)
	for stack := range strings.SplitSeq(allStacks(), "\n\n") {
		_, state, _ := strings.Cut(stack, "[")
		all[parseGoroutineID(stack)] = goroutine{state, stack}
	}
	return all
}

func allStacks() string {
	for size := 16 << 10; ; size *= 8 {
		buf := make([]byte, size)
		if n := runtime.Stack(buf, true); n < size {
			return string(buf[:n])
		}
	}
}

func currentGoroutine() goroutineID {
	var buf [32]byte
	return parseGoroutineID(string(buf[:runtime.Stack(buf[:], false)]))
}

// parseGoroutineID reads a header such as "goroutine 7 [running]:".
func parseGoroutineID(stack string) goroutineID {
	digits, _, _ := strings.Cut(strings.TrimPrefix(stack, "goroutine "), " ")
	id, err := strconv.ParseUint(digits, 10, 64)
	if err != nil {
		panic(fmt.Sprintf("lockkit: locktest cannot read this runtime's stack dump: %.80q", stack))
	}
	return goroutineID(id)
}
