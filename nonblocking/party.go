package nonblocking

import "fmt"

// MaxParties is the most parties, or elements, that an object can be made for.
const MaxParties = 1 << 16

// checkCount panics unless a constructor was given a usable number of things.
func checkCount(constructor, things string, n int) {
	if n < 1 || n > MaxParties {
		panic(fmt.Sprintf("lockkit: nonblocking.%s: %d %s, want 1 to %d", constructor, n, things, MaxParties))
	}
}

// checkFunc panics unless a constructor was given its function.
func checkFunc(constructor, name string, given bool) {
	if !given {
		panic(fmt.Sprintf("lockkit: nonblocking.%s: %s is nil", constructor, name))
	}
}

// checkMade panics if an object that needs its constructor is a zero value.
func checkMade(object string, made bool) {
	if !made {
		panic("lockkit: nonblocking." + object + " was not made by New" + object)
	}
}

// checkIndex panics unless i numbers one of an object's n things.
func checkIndex(object, thing string, i, n int) {
	if uint(i) >= uint(n) {
		panicIndex(object, thing, i, n)
	}
}

//go:noinline
func panicIndex(object, thing string, i, n int) {
	checkMade(object, n > 0)
	panic(fmt.Sprintf("lockkit: nonblocking.%s: %s %d out of range, want 0 to %d", object, thing, i, n-1))
}
