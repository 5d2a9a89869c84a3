//go:build !lockkit_check

package adaptive

import "context"

// checking is whether the build tag lockkit_check has the locks report to the deadlock
// checker. Without it, what follows only lets the dead branches compile.
const checking = false

// checkingNew is whether New and NewRW may return another type, in order to check it.
const checkingNew = false

// A tracker must be the first field of its lock: an empty last one would be padded.
type tracker struct{}

const exclusiveMode, writeMode, readMode = 0, 1, 2

func (*tracker) Waiting(int, string)   {}
func (*tracker) Acquired(int, string)  {}
func (*tracker) Tried(int, string)     {}
func (*tracker) Releasing(int)         {}
func (*tracker) HeldByCaller(int) bool { return true }

func (*tracker) InPlaceOfWait(_ context.Context, try func() bool) bool { return try() }

func (*tracker) AcquireContext(ctx context.Context, _ int, _ string, lock func(context.Context) error) error {
	return lock(ctx)
}

func withChecker[L any](l L) L { return l }
