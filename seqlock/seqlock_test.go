//go:build !lockkit_explore

package seqlock_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/seqlock"
)

func TestSeqLock(t *testing.T) {
	locktest.Mutex(t, func() *seqlock.SeqLock { return new(seqlock.SeqLock) },
		locktest.StarvationFree(), locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestWriterEndsARead(t *testing.T) {
	var l seqlock.SeqLock
	seq := l.ReadBegin()
	if !l.Validate(seq) || !l.TryUpgrade(seq) {
		t.Fatal("an undisturbed read is not valid")
	}
	if l.Validate(seq) || l.TryUpgrade(seq) || l.TryUpgrade(seq+1) || l.TryLock() {
		t.Fatal("an upgrade does not hold the lock")
	}
	l.Unlock()
	if l.Validate(seq) || l.TryUpgrade(seq) {
		t.Fatal("a read is valid after a write")
	}
	if !l.Validate(l.ReadBegin()) {
		t.Fatal("a failed upgrade changed the lock")
	}
}

func TestReadBeginWaitsForTheWriter(t *testing.T) {
	var l seqlock.SeqLock
	l.Lock()
	var wg sync.WaitGroup
	for range 10 {
		wg.Go(func() {
			if !l.Validate(l.ReadBegin()) {
				t.Error("a read began during the write")
			}
		})
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
	defer cancel()
	if _, err := l.ReadBeginContext(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("during a write, ReadBeginContext returned %v", err)
	}
	l.Unlock()
	wg.Wait()
	if _, err := l.ReadBeginContext(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("with a done context, ReadBeginContext returned %v", err)
	}
}

func TestUpgradesLoseNoUpdate(t *testing.T) {
	const goroutines, rounds = 4, 500
	var l seqlock.SeqLock
	var count atomic.Int64
	var wg sync.WaitGroup
	for range goroutines {
		wg.Go(func() {
			for done := 0; done < rounds; {
				seq := l.ReadBegin()
				n := count.Load()
				runtime.Gosched()
				if l.TryUpgrade(seq) {
					count.Store(n + 1)
					l.Unlock()
					done++
				}
			}
		})
	}
	wg.Wait()
	if got := count.Load(); got != goroutines*rounds {
		t.Fatalf("counted %d of %d", got, goroutines*rounds)
	}
}
