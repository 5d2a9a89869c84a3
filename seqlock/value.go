package seqlock

import (
	"context"
	"reflect"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/spinlock"
)

// Value holds a T that is loaded and stored as a whole. T may be any type. As
// with assignment the copy is shallow: what a stored pointer, slice or map refers
// to is shared with the readers, and must not be changed.
//
// A Load normally writes no shared memory. One that writers have disturbed several
// times holds them back until it is done, so nobody starves.
//
// Nothing allocates, except that the first write of each type in a process
// records its layout, and that Go keeps copies of over 64 KiB on the heap.
//
// The zero Value holds the zero T. A Value must not be copied after first use.
// Each write synchronizes before every Load that returns it.
type Value[T any] struct {
	_       pad.Line
	state   atomics.HiddenUint64
	shared  words[T]
	layout  layout // set before state first leaves 0
	starved atomics.HiddenInt32
	changed park.Cond     // readers wait here for state, and the writer for starved
	writer  spinlock.TTAS // apart from state, so that readers go on during Update's function
}

// Beside the writing bit, a Value's state has these. It is 0 until the first write.
const (
	pointerFree = 1 << 1 // T is known to hold no pointers
	oneWrite    = 1 << 2 // and above: the number of finished writes
)

// patience is how many attempts a reader makes before it holds writers back.
const patience = 8

// Load returns the value.
func (v *Value[T]) Load() T {
	if state := v.state.Load(); state&writing == 0 && (loadsInOrder || state&pointerFree != 0) {
		if value := v.shared.snapshot(); v.state.Load() == state {
			race.Acquire(&v.state)
			return value
		}
	}
	return v.loadSlow()
}

func (v *Value[T]) loadSlow() T {
	var own words[T]
	if !v.tryLoad(&own) {
		v.retryLoad(&own)
	}
	return own.value
}

// tryLoad copies the value to own, and reports whether the copy is whole.
func (v *Value[T]) tryLoad(own *words[T]) bool {
	state := v.state.Load()
	if state&writing != 0 {
		return false
	}
	if state == 0 {
		return true // never written, so own is still zero too
	}
	race.Acquire(&v.state)
	own.load(&v.shared, v.layout)
	return v.state.Load() == state
}

func (v *Value[T]) retryLoad(own *words[T]) {
	spinner := park.SpinFor(park.Brief)
	for i := 1; i < patience && !v.changed.Occupied() && spinner.Spin(park.Brief/patience); i++ {
		if v.tryLoad(own) {
			return
		}
	}
	// At most one write, which has looked at starved already, can still come.
	v.starved.Add(1)
	v.changed.Wait(context.Background(), park.Napping, func() bool { return v.tryLoad(own) })
	if v.starved.Add(-1) == 0 {
		v.changed.Broadcast()
	}
}

// Store sets the value.
func (v *Value[T]) Store(value T) {
	v.writer.Lock()
	v.write(&words[T]{value: value})
	v.writer.Unlock()
}

// Update sets the value to f of the value, with no other write in between. It
// calls f once. Meanwhile readers, f included, see the old value; f must not
// write to v. If f panics, the old value stays and v still works.
func (v *Value[T]) Update(f func(T) T) {
	v.writer.Lock()
	defer v.writer.Unlock()
	v.write(&words[T]{value: f(v.Load())})
}

func (v *Value[T]) write(own *words[T]) {
	state := v.state.Load()
	if state == 0 {
		if v.layout = layoutOf(reflect.TypeFor[words[T]]()); v.layout == nil {
			state = pointerFree
		}
	}
	if v.starved.Load() != 0 {
		v.changed.Wait(context.Background(), park.Napping, func() bool { return v.starved.Load() == 0 })
	}
	// The stores need only stay in order, until the last: Broadcast needs a fence.
	fence.StoreRelease64(&v.state, state|writing)
	own.store(&v.shared, v.layout)
	race.Release(&v.state)
	v.state.Store(state + oneWrite)
	v.changed.Broadcast()
}
