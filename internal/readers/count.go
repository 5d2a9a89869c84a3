// Package readers counts the readers of a reader-writer lock, in one word or in
// a stripe for each processor, and lets a writer shut them out.
//
// A [Count] does not order writers. Its owner pairs it with a mutex, the line,
// which a writer holds from before [Count.Close] until after [Count.Open]. A reader
// that finds the gate closed waits by taking the line too, and enters while it
// holds it. So nobody sleeps on the gate, and opening it needs no fence.
//
// Only the sum of the word and all stripes means anything: a reader may leave on
// another processor, in another goroutine or in another mode than it entered.
// Adding them up is not atomic, but behind a closed gate it can only err upwards.
// Every reader that got in is in the sum, and one that is turned away takes its
// count back from the very counter where it put it.
package readers

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// A Count is the readers of one lock, at most 2³¹-1 of them. The zero value is
// central, open and empty. T is what the owner keeps once the lock is contended.
//
// The race detector sees no operation on the counters, or it would order readers
// among themselves. It is told instead that leaving releases central, which
// writers acquire, and that opening releases gate, which readers acquire.
type Count[T any] struct {
	words
	crowd atomics.Pointer[crowd[T]] // set before striped or draining
}

// The bits of gate.
//
//	0                   readers add to central, and the stripes sum to zero
//	watched             the same, and the next reader to come clears it
//	striped             readers add to their processor's stripe
//	striped | unfenced  the same with plain stores; a writer must make a handshake
//	closed              a writer holds the lock or is about to; never with unfenced
//	closed | draining   it sleeps until the readers have left
const (
	striped = 1 << iota
	unfenced
	closed
	draining
	watched
)

// An Event is what can take a reader off the fast path.
type Event uint8

// The events. After all but Blocked, the reader is in.
const (
	None       Event = iota
	Blocked          // the gate is closed
	Collided         // another reader wrote the central word at the same moment
	Overlapped       // now and then: other readers are inside, which costs nothing if they stay long
	Milestone        // the reader's stripe has seen another few thousand fenced entries
)

// Enter lets a reader in, unless it returns Blocked.
func (c *Count[T]) Enter() Event {
	if gate := race.Peek32(&c.gate); gate != 0 {
		return c.FinishEnter(gate)
	}
	race.Disable()
	before := c.central.Load()
	after := c.central.Add(1)
	gate := c.gate.Load()
	race.Enable()
	if gate&closed != 0 {
		return c.turnAway()
	}
	race.Acquire(&c.gate)
	if after != before+1 {
		return Collided
	}
	return None
}

// FinishEnter goes on from [words.EnterAlone].
func (c *Count[T]) FinishEnter(gate uint32) Event {
	switch {
	case CanUnfence && gate == striped|unfenced:
		stripes := c.crowd.Load().stripes
		if p := rt.Pin(); uint(p) < uint(len(stripes)) {
			n := &stripes[p].V.pinned
			fence.Store64(n, n.Load()+arrival)
			// An open gate is not enough: in any other mode, the next writer
			// makes no handshake and could miss the store.
			if c.gate.Load() == striped|unfenced {
				rt.Unpin()
				return None
			}
			n.Add(^uint64(arrival - 1))
		}
		rt.Unpin()
		c.wakeWriter()
	case gate == 0:
		return c.enteredInCompany()
	case gate&closed != 0:
		return Blocked
	case gate == watched:
		c.gate.CompareAndSwap(watched, 0)
		return c.Enter()
	}

	n := c.crowd.Load().sharedCounter()
	entries := add(n, arrival) / oneEntry
	if gate = race.Peek32(&c.gate); gate&(striped|closed) != striped {
		add(n, ^uint64(arrival-1))
		c.wakeWriter()
		return c.Enter() // a writer has come, and may have left the stripes behind
	}
	race.Acquire(&c.gate)
	if entries%milestone == 0 {
		return Milestone
	}
	return None
}

// turnAway takes back the count of a reader that found the gate closed after all.
func (c *Count[T]) turnAway() Event {
	c.leftCentral(c.addCentral(-1), "lockkit: RUnlock of unlocked reader-writer lock, noticed by RLock")
	return Blocked
}

// Leave lets a reader out. If c is central and has none, it panics with misuse.
//
// The mode read here stays good enough: only a writer that has seen every reader
// out goes back to the central word.
func (c *Count[T]) Leave(misuse string) {
	race.Release(&c.central)
	if gate := race.Peek32(&c.gate); gate != 0 {
		c.FinishLeave(gate, misuse)
	} else {
		c.leftCentral(c.addCentral(-1), misuse)
	}
}

// FinishLeave goes on from [words.LeaveAlone].
func (c *Count[T]) FinishLeave(gate uint32, misuse string) {
	switch {
	case CanUnfence && gate == striped|unfenced:
		stripes := c.crowd.Load().stripes
		if p := rt.Pin(); uint(p) < uint(len(stripes)) {
			n := &stripes[p].V.pinned
			fence.Store64(n, n.Load()-1)
			if c.gate.Load() == striped|unfenced {
				rt.Unpin()
				return
			}
			// A writer may be past its handshake and going to sleep. Without
			// this fence it could miss our store while we miss its flag.
			n.Add(0)
			rt.Unpin()
			c.wakeWriter()
			return
		}
		rt.Unpin()
	case gate == 0:
		c.checkCentral(misuse)
		return
	case gate&striped == 0:
		c.leftCentral(c.addCentral(-1), misuse)
		return
	}
	add(c.crowd.Load().sharedCounter(), ^uint64(0))
	c.wakeWriter()
}

func (c *Count[T]) leftCentral(left int32, misuse string) {
	if left < 0 {
		c.checkCentral(misuse)
	} else if left == 0 || c.Striped() {
		c.wakeWriter()
	}
}

// checkCentral follows a decrement that may have been one too many. An inlined
// reader does not know the count that it left behind, so several can find the same
// deficit. The one that puts it right panics.
func (c *Count[T]) checkCentral(misuse string) {
	for left := c.central.Load(); left < 0; left = c.central.Load() {
		if c.central.CompareAndSwap(left, left+1) {
			c.wakeWriter()
			panic(misuse)
		}
	}
	c.wakeWriter()
}

func (c *Count[T]) addCentral(delta int32) int32 {
	race.Disable()
	n := c.central.Add(delta)
	race.Enable()
	return n
}

// wakeWriter must follow each fenced write that lowers the sum.
func (c *Count[T]) wakeWriter() {
	if race.Peek32(&c.gate)&draining != 0 {
		// The writer may have got in since, left, and reset the lock.
		if crowd := race.UnseenPointer(&c.crowd); crowd != nil {
			crowd.drained.Broadcast()
		}
	}
}
