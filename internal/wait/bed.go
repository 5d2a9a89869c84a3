//go:build !explore

package wait

import (
	"context"

	"github.com/lockkit/lockkit/internal/rt"
)

// A bed is where a Signal's waiter sleeps.
type bed struct {
	sema     rt.Sema
	profiled rt.MutexSema
	// alarm is made outside synctest bubbles only: a bubble's channel is fatal
	// to use from elsewhere, and wakers and later sleepers can be anywhere.
	alarm chan struct{}
}

const (
	onSema     = signalAsleep + iota // the cheapest
	onProfiled                       // shows in the mutex profile
	onAlarm                          // can be cancelled without allocating
)

// prepare picks the way to sleep and returns the Signal state that names it.
func (b *bed) prepare(ctx context.Context) uint32 {
	if rt.MutexProfiling() {
		b.profiled.Prepare()
		return onProfiled
	}
	if ctx.Done() != nil {
		if b.alarm == nil && !rt.MayBeInBubble() {
			b.alarm = make(chan struct{}, 1)
		}
		if b.alarm != nil {
			return onAlarm
		}
	}
	b.sema.Prepare()
	return onSema
}

// sleep returns after one call of wake. It interrupts s when ctx is done.
func (b *bed) sleep(ctx context.Context, where uint32, s *Signal) {
	if where == onAlarm {
		select {
		case <-b.alarm:
		case <-ctx.Done():
			s.interrupt()
			<-b.alarm
		}
		return
	}
	if ctx.Done() != nil {
		defer context.AfterFunc(ctx, s.interrupt)()
	}
	if where == onProfiled {
		b.profiled.Acquire()
	} else {
		b.sema.Acquire()
	}
}

func (b *bed) wake(where uint32) {
	switch where {
	case onSema:
		b.sema.Release()
	case onProfiled:
		b.profiled.Release()
	case onAlarm:
		b.alarm <- struct{}{}
	}
}
