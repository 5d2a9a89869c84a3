package wait

import "context"

// A Bell lets one goroutine sleep until a condition on other words holds, with
// no pool and no guard. The zero value is ready for use.
//
// The sleeper calls Arm, looks at the condition, and calls Disarm or Sleep. A
// waker makes the condition hold and calls Ring. One of them sees the other. A
// ring may be late or meant for another condition, so the sleeper loops.
type Bell struct {
	signal Signal // never set, only interrupted, so it needs no reset
	asleep uint32 // the sleeper's: the state that Arm stored
}

// Arm announces a sleep.
func (b *Bell) Arm() {
	b.asleep = b.signal.bed.prepare()
	b.signal.state.Store(b.asleep)
}

// Sleep parks until b has been rung since Arm, or ctx is done.
func (b *Bell) Sleep(ctx context.Context) { b.signal.bed.sleep(ctx, b.asleep, &b.signal) }

// Disarm takes an Arm back.
func (b *Bell) Disarm() {
	if !b.signal.state.CompareAndSwap(b.asleep, signalClear) {
		b.Sleep(context.Background()) // rung meanwhile: the wake is on its way
	}
}

// Ring wakes the sleeper. If b is not armed it is one load.
func (b *Bell) Ring() { b.signal.interrupt() }
