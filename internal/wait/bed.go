//go:build !explore

package wait

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/rt"
)

// A bed is where a Signal's waiter sleeps.
type bed struct {
	// A channel is the fastest, and can be cancelled without allocating. It is
	// made outside synctest bubbles only: a bubble's channel is fatal to use from
	// elsewhere, and wakers and later sleepers can be anywhere.
	alarm chan struct{}

	// A sync.Mutex works in any bubble, and is all that the mutex profile sees.
	latch   sync.Mutex // once latched, it is unlocked only to wake the sleeper
	latched bool
}

const (
	onAlarm = signalAsleep + iota
	onLatch
)

// canRing reports whether a sleep can be the plain pair of awaitRing and ring.
func (b *bed) canRing() bool { return b.alarm != nil && !rt.MutexProfiling() }

func (b *bed) awaitRing() { <-b.alarm }

func (b *bed) ring() { b.alarm <- struct{}{} }

// prepare picks the way to sleep and returns the Signal state that names it.
func (b *bed) prepare() uint32 {
	if !rt.MutexProfiling() {
		if b.alarm == nil && !rt.MayBeInBubble() {
			b.alarm = make(chan struct{}, 1)
		}
		if b.alarm != nil {
			return onAlarm
		}
	}
	if !b.latched {
		b.latched = true
		b.latch.Lock()
	}
	return onLatch
}

// sleep returns after one call of wake. It interrupts s when ctx is done.
func (b *bed) sleep(ctx context.Context, where uint32, s *Signal) {
	done := ctx.Done()
	switch {
	case where == onLatch:
		b.sleepOnLatch(ctx, s)
	case done == nil:
		<-b.alarm
	default:
		select {
		case <-b.alarm:
		case <-done:
			s.interrupt()
			<-b.alarm
		}
	}
}

func (b *bed) sleepOnLatch(ctx context.Context, s *Signal) {
	if ctx.Done() != nil {
		defer context.AfterFunc(ctx, s.interrupt)()
	}
	b.latch.Lock()
}

func (b *bed) wake(where uint32) {
	if where == onLatch {
		b.latch.Unlock()
	} else {
		b.ring()
	}
}
