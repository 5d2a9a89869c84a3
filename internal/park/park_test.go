//go:build !lockkit_explore

package park

import (
	"context"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

var modes = map[string]Mode{"Blocking": Blocking, "Napping": Napping, "Durable": Durable}

func TestParkerLosesNoWakeInAnyMode(t *testing.T) {
	var ping, pong Parker
	turn := func(mine, other *Parker, i int) {
		mine.Park([]context.Context{context.Background(), t.Context()}[i/3%2], Mode(i%3))
		mine.Reset()
		other.Unpark()
	}
	var wg sync.WaitGroup
	ping.Unpark()
	for _, pair := range [][2]*Parker{{&ping, &pong}, {&pong, &ping}} {
		wg.Go(func() {
			for i := range 3000 {
				turn(pair[0], pair[1], i)
			}
		})
	}
	if wg.Wait(); !ping.Unparked() || pong.Unparked() {
		t.Error("the turn did not come back to where it began")
	}
}

func TestParkerGivesUpAndIsWaitedForAgain(t *testing.T) {
	for name, mode := range modes {
		try := func(t *testing.T, p *Parker) {
			ctx, cancel := context.WithCancel(context.Background())
			go func() {
				for !p.Asleep() {
					runtime.Gosched()
				}
				cancel()
			}()
			if p.Park(ctx, mode) {
				t.Errorf("%s: Park succeeds although nobody has unparked", name)
			}
			go p.Unpark()
			p.Park(context.Background(), mode)
			p.Reset()
		}
		var p Parker // the same one, in and out of bubbles
		for range 2 {
			synctest.Test(t, func(t *testing.T) { try(t, &p) })
			try(t, &p)
		}
	}
}

func TestADumpShowsANapperOnAMutexIfThatWouldNotSpin(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	eventually.True(t, "the core count to settle", func() bool { return !rt.CanSpin() })
	var p Parker
	defer p.Unpark()
	go p.Park(context.Background(), Napping)
	dump := make([]byte, 1<<20)
	waitsOn := regexp.MustCompile(`\[sync\.(\w+)\.Lock.*(\n.+)+\ncreated by .*` + t.Name())
	var found [][]byte
	eventually.True(t, "the napper to sleep", func() bool {
		found = waitsOn.FindSubmatch(dump[:runtime.Stack(dump, true)])
		return found != nil
	})
	if string(found[1]) != "Mutex" {
		t.Errorf("it shows as %s", found[0])
	}
}

func TestDurableSleepLetsABubblesClockRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p Parker
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		if p.Park(ctx, Durable) {
			t.Error("Park succeeds although nobody has unparked")
		}
		time.AfterFunc(time.Hour, func() { p.Unpark() })
		p.Park(context.Background(), Durable)
	})
}

func TestQueueWakesInOrderAndSkipsThoseWhoLeft(t *testing.T) {
	var object int
	key, woken := KeyOf(&object, 0), make(chan int)
	ctx, cancel := context.WithCancel(t.Context())
	for i := range 5 {
		q := Lock(key)
		w := q.Join()
		q.Unlock()
		go func() {
			if w.Wait([]context.Context{t.Context(), ctx}[i%2], Blocking, key, nil) {
				woken <- i
			}
		}()
	}
	cancel()
	eventually.True(t, "two waiters to leave", func() bool { return Sleepers(key) == 3 })
	if n := Sleepers(KeyOf(&object, 1)); n != 0 {
		t.Errorf("another queue of the object has %d waiters", n)
	}
	var order []int
	for Sleepers(key) > 0 {
		q := Lock(key)
		first := q.Take(1)
		q.Unlock()
		first.Unpark()
		order = append(order, <-woken)
	}
	if !slices.Equal(order, []int{0, 2, 4}) {
		t.Errorf("woke %v", order)
	}
}

func TestCondWakesAllOnceReady(t *testing.T) {
	var (
		c     Cond
		level atomics.Int32
		wg    sync.WaitGroup
	)
	for i := range int32(4) {
		wg.Go(func() { c.Park(t.Context(), Blocking, func() bool { return level.Load() > i }) })
	}
	for left := 4; left > 0; left-- {
		eventually.True(t, "the rest to sleep", func() bool { return Sleepers(KeyOf(&c, 0)) == left })
		level.Add(1)
		c.Broadcast()
	}
	if wg.Wait(); c.occupied.Load() != 0 {
		t.Error("an empty Cond is marked as occupied")
	}
}

// BenchmarkWakeAmong hands locks that lie in one slice to their sleepers, one each.
func BenchmarkWakeAmong(b *testing.B) {
	for name, queues := range map[string]int{"queues=10000": 10_000, "queues=100000": 100_000} {
		b.Run(name, func(b *testing.B) {
			words := make([]Word, queues)
			var took time.Duration
			for b.Loop() {
				var wg sync.WaitGroup
				for i := range words {
					w := &words[i]
					w.TryLock()
					wg.Go(func() { w.Wait(context.Background(), Napping, w.TryLock) })
				}
				for i := range words {
					for !words[i].Stalled() {
						runtime.Gosched()
					}
				}
				start := time.Now()
				for i := range words {
					words[i].Release(nil)
				}
				wg.Wait()
				took += time.Since(start)
				clear(words)
			}
			b.ReportMetric(float64(took)/float64(b.N*queues), "ns/wake")
		})
	}
}
