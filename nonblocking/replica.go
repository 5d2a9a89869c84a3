package nonblocking

import "fmt"

// A replica is one party's own copy of the object in a universal construction.
type replica[S, Op, R any] struct {
	state S
	apply func(S, Op) R // nil once the party has left
}

// checkUniversal checks the arguments of a universal construction's constructor.
func checkUniversal[S, Op, R any](constructor string, parties int, initial func() S, apply func(S, Op) R) {
	checkCount(constructor, "parties", parties)
	checkFunc(constructor, "initial", initial != nil)
	checkFunc(constructor, "apply", apply != nil)
}

func (r *replica[S, Op, R]) checkPresent(object string, party int) {
	if r.apply == nil {
		panic(fmt.Sprintf("lockkit: nonblocking.%s: party %d has left", object, party))
	}
}

// replay applies another party's operation. If that panics, it does so at the same
// point in every replica: they still agree, and the panic is its caller's alone.
func (r *replica[S, Op, R]) replay(op Op) {
	returned := false
	defer func() {
		if !returned {
			_ = recover()
		}
	}()
	r.apply(r.state, op)
	returned = true
}
