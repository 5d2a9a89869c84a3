//go:build !lockkit_explore

package park

import (
	"context"
	"runtime"
	"testing"

	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func needBackstop(t *testing.T) {
	if !fence.Asymmetric || runtime.GOMAXPROCS(0) == 1 {
		t.Skip("no release can miss a sleeper")
	}
}

func TestBackstopWakesThoseThatAReleaseMissed(t *testing.T) {
	needBackstop(t)
	for name, wait := range map[string]func(*Word){
		"writer": func(w *Word) { w.Wait(context.Background(), Blocking, w.TryLock) },
		"reader": func(w *Word) { w.AwaitAdmission(context.Background(), Blocking) },
	} {
		// The watch ends after a quarter of a second, which a stalled test may see.
		eventually.True(t, "the backstop to wake a "+name, func() bool {
			var w Word
			w.TryLock()
			done := make(chan struct{})
			go func() { wait(&w); close(done) }()
			for ticks := backstop.ticks.Load(); w.Sleepers() == 0 || backstop.ticks.Load() == ticks; {
				runtime.Gosched()
			}
			w.Held.Store(0)
			for w.Sleepers() > 0 && backstop.state.Load() != stopped {
				runtime.Gosched()
			}
			rescued := w.Sleepers() == 0
			w.Released()
			<-done
			return rescued
		})
	}
}

// A pending timer would keep the runtime from reporting a deadlock.
func TestBackstopStopsAlthoughSomebodySleepsOn(t *testing.T) {
	needBackstop(t)
	var w Word
	w.TryLock()
	ticks := backstop.ticks.Load()
	go w.Wait(context.Background(), Blocking, w.TryLock)
	eventually.True(t, "the timer to start, and to stop", func() bool {
		return w.Sleepers() == 1 && backstop.ticks.Load() != ticks && backstop.state.Load() == stopped
	})
	w.Release(nil)
}
