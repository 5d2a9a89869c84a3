//go:build !lockkit_explore

package queuelock

import (
	"context"
	"runtime"
	"testing"
)

// When the last in line is always the next to give up, no successor skips the nodes.
func TestCLHKeepsNoChainOfAbandonedNodes(t *testing.T) {
	var (
		l       CLH
		dismiss []func()
	)
	l.Lock()
	for range 20 {
		ctx, cancel := context.WithCancel(t.Context())
		last, result := l.tail.Load(), make(chan error)
		go func() { result <- l.LockContext(ctx) }()
		for !last.finished.Asleep() {
			runtime.Gosched()
		}
		dismiss = append(dismiss, func() {
			cancel()
			if <-result == nil {
				t.Error("a waiter got the held lock")
			}
		})
	}
	for i := range dismiss {
		dismiss[len(dismiss)-1-i]()
	}
	if l.tail.Load().skipTo.Load() != &l.own {
		t.Error("the queue keeps more than one abandoned node")
	}
	if l.Unlock(); !l.TryLock() {
		t.Error("the lock is not free afterwards")
	}
}
