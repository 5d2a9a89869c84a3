//go:build !lockkit_explore

package adaptive

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/park"
)

const floodOfSleepers = 300

// floodedMutex returns a held lock whose sleepers, once woken, each wait for getsCore.
func floodedMutex(t *testing.T, wg *sync.WaitGroup) (m *Mutex, getsCore chan struct{}) {
	m, getsCore = new(Mutex), make(chan struct{})
	m.Lock()
	for range floodOfSleepers {
		sleepOn(t, wg, m, park.Blocking, func() { <-getsCore })
	}
	return m, getsCore
}

func TestANewcomerStaysOutOfAFloodedQueue(t *testing.T) {
	var wg sync.WaitGroup
	m, getsCore := floodedMutex(t, &wg)
	m.Unlock()
	// The woken one holds up the queue, so to join it is to wait for good.
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	if m.word.Wait(ctx, park.Blocking, m.word.TryLock) {
		m.Unlock()
	} else {
		t.Error("it went to sleep behind the flood")
	}
	close(getsCore)
	if wg.Wait(); m.word != (park.Word{}) {
		t.Errorf("the idle lock has the flags %#x", m.word.Flags().Load())
	}
}

func TestAQueueThatStopsGrowingIsNoFlood(t *testing.T) {
	var wg sync.WaitGroup
	m, getsCore := floodedMutex(t, &wg)
	if !m.word.Flooded() {
		t.Error("the lock is not flooded")
	}
	m.Unlock()
	for range floodOfSleepers / 3 {
		getsCore <- struct{}{}
	}
	if m.word.Flooded() {
		t.Errorf("still flooded with %d sleepers, although nobody has come for long", m.word.Sleepers())
	}
	close(getsCore)
	wg.Wait()
}
