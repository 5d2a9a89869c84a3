//go:build lockkit_explore

package rt

import (
	"time"

	"github.com/lockkit/lockkit/internal/verify/sim"
)

// CanPin reports whether [Pin] keeps other goroutines off the processor.
const CanPin = true

// CanYieldLocally is false, since a yield that may do nothing adds no schedule.
const CanYieldLocally = false

// The runtime of the simulated machine; the native twins have the contracts.

func Now() time.Duration                      { return sim.Now() }
func Pause(d time.Duration)                   { sim.Pause(d) }
func SpinLimit(d time.Duration) time.Duration { return sim.SpinLimit(d) }
func CanSpin() bool                           { return sim.CanSpin(0) }
func Go(f func())                             { sim.Go(f) }
func Yield()                                  { sim.Yield() }
func YieldLocal()                             { sim.YieldLocal() }
func Rand() uint32                            { return sim.Rand() }
func OneIn(n uint32) bool                     { return sim.OneIn(n) }
func Cores() int                              { return sim.Cores() }
func CoresHint() int                          { return sim.Cores() }
func Procs() int                              { return sim.Cores() }
func Pin() int                                { return sim.Pin() }
func Unpin()                                  { sim.Unpin() }
func MutexProfiling() bool                    { return false }
func MayBeInBubble() bool                     { return false }

type Timer struct{}

func (*Timer) Start(d time.Duration, f func()) { sim.Later(d, f) }
func Allocation(address uintptr) uintptr       { return address }

func Delay(d time.Duration) { sim.Delay(d) }
