//go:build !lockkit_explore

package queuelock_test

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/table"
	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/queuelock"
)

// withCallersNodes has Lock go through Acquire, so that the suite mixes it with
// LockContext and TryLock, which find their own nodes.
type withCallersNodes struct {
	queuelock.MCS
	node *queuelock.Node // the holder's, if it brought one
}

var callersNodes table.Pool[queuelock.Node]

func (l *withCallersNodes) Lock() {
	n := callersNodes.Get()
	l.Acquire(n)
	l.node = n
}

func (l *withCallersNodes) Unlock() {
	n := l.node
	if n == nil {
		l.MCS.Unlock()
		return
	}
	l.node = nil
	l.Release(n)
	callersNodes.Put(n)
}

func TestMCSWithCallersNodes(t *testing.T) {
	locktest.Mutex(t, func() *withCallersNodes { return new(withCallersNodes) }, locktest.FIFO(), locktest.PanicsAs("MCS"))
}

func TestNodeServesOneLockAfterAnother(t *testing.T) {
	const goroutines, rounds = 4, 300
	var (
		locks  [3]queuelock.MCS
		counts [len(locks)]int
		wg     sync.WaitGroup
	)
	for range goroutines {
		wg.Go(func() {
			var n queuelock.Node
			for round := range rounds {
				i := round % len(locks)
				locks[i].Acquire(&n)
				count := counts[i]
				runtime.Gosched()
				counts[i] = count + 1
				locks[i].Release(&n)
			}
		})
	}
	wg.Wait()
	if each := goroutines * rounds / len(locks); counts != [...]int{each, each, each} {
		t.Errorf("counts %v, want %d each", counts, each)
	}
}

func TestMCSRejectsTheWrongNode(t *testing.T) {
	var (
		l           queuelock.MCS
		mine, other queuelock.Node
	)
	rejects := func(what string, f func()) {
		t.Helper()
		defer func() {
			t.Helper()
			if message := fmt.Sprint(recover()); !strings.HasPrefix(message, "lockkit: ") || !strings.Contains(message, "Node") {
				t.Errorf("%s panicked with %q", what, message)
			}
		}()
		f()
	}
	rejects("Acquire(nil)", func() { l.Acquire(nil) })
	rejects("Release of a free lock", func() { l.Release(&mine) })
	l.Lock()
	rejects("Release after Lock", func() { l.Release(&mine) })
	rejects("Release(nil) after Lock", func() { l.Release(nil) })
	l.Unlock()
	l.Acquire(&mine)
	rejects("Release with another node", func() { l.Release(&other) })
	if l.TryLock() {
		t.Fatal("a rejected Release freed the lock")
	}
	l.Release(&mine)
	rejects("a second Release", func() { l.Release(&mine) })
	if !l.TryLock() {
		t.Error("the lock is not free")
	}
}
