//go:build !lockkit_explore

package barrier_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/barrier"
)

// Worker i joins from worker i-1 in phase i, and stays for a few phases.
func TestPhaserJoinAndLeave(t *testing.T) {
	const workers, stay = 20, 4
	var last [workers]uint64 // 1 + the last phase that each worked in
	p := barrier.NewPhaser(func(phase uint64) {
		for i := max(int(phase)-stay+1, 0); i <= min(int(phase), workers-1); i++ {
			if last[i] != phase+1 {
				t.Errorf("phase %d ended without worker %d", phase, i)
			}
		}
	})
	var wg sync.WaitGroup
	var work func(i int, m *barrier.Member)
	work = func(i int, m *barrier.Member) {
		defer m.Leave()
		for step := range stay {
			if m.Phase() != uint64(i+step) {
				t.Errorf("worker %d is in phase %d at step %d", i, m.Phase(), step)
			}
			if step == 1 && i+1 < workers {
				next := p.Join(barrier.SignalWait)
				wg.Go(func() { work(i+1, next) })
			}
			last[i] = m.Phase() + 1
			if step%2 == 0 {
				m.Arrive()
			}
			mustBe(t, m.Wait(), nil)
		}
	}
	work(0, p.Join(barrier.SignalWait))
	wg.Wait()
	if p.Phase() != workers+stay-1 || p.Members() != 0 {
		t.Errorf("ended in phase %d with %d members", p.Phase(), p.Members())
	}
}

func TestPhaserModes(t *testing.T) {
	inBubble(t, "ahead and behind", func(t *testing.T) {
		var ended []uint64
		p := barrier.NewPhaser(func(phase uint64) { ended = append(ended, phase) })
		watcher := p.Join(barrier.WaitOnly)
		first := async(watcher.Wait)
		fast, slow := p.Join(barrier.SignalOnly), p.Join(barrier.SignalOnly)
		fast.Arrive()
		fast.Arrive()
		mustBe(t, errors.Join(fast.Wait(), fast.Wait()), nil) // only the second arrives
		fast.Leave()
		mustBlock(t, first)

		slow.Arrive()
		mustBe(t, <-first, nil)
		slow.Leave()
		if !slices.Equal(ended, []uint64{0, 1, 2}) {
			t.Errorf("actions for phases %v; want 0 to 2", ended)
		}
		mustBe(t, errors.Join(watcher.Wait(), watcher.Wait()), nil)
		mustBe(t, watcher.Wait(), barrier.ErrNoSignalers)

		again := p.Join(barrier.SignalOnly)
		fourth := async(watcher.Wait)
		mustBlock(t, fourth)
		again.Arrive()
		mustBe(t, <-fourth, nil)
	})
}

// Each call completes phase 0, and during its action another member completes more.
func TestPhaserCallsLeaveTheBacklog(t *testing.T) {
	calls := map[string]func(*barrier.Member){
		"Leave":  (*barrier.Member).Leave,
		"Arrive": (*barrier.Member).Arrive,
		"Wait":   func(m *barrier.Member) { _ = m.Wait() },
	}
	for name, call := range calls {
		inBubble(t, name, func(t *testing.T) {
			proceed := make(chan struct{})
			p := barrier.NewPhaser(func(uint64) { <-proceed })
			m := p.Join(barrier.SignalOnly)
			producer := p.Join(barrier.SignalOnly)
			producer.Arrive()
			returned := async(func() error { call(m); return nil })
			producer.Arrive()
			producer.Arrive()
			m.Leave() // its call is parked in the action
			proceed <- struct{}{}
			if err := <-returned; err != nil {
				t.Error(err)
			}
			close(proceed)
			if synctest.Wait(); p.Phase() != 3 {
				t.Errorf("%d phases have ended; want 3", p.Phase())
			}
		})
	}
}

func TestPhaserBacklogUnwinds(t *testing.T) {
	for want, unwind := range map[string]func(){"out of paper": func() { panic("out of paper") }, "exited": runtime.Goexit} {
		inBubble(t, want, func(t *testing.T) {
			var producer *barrier.Member
			p := barrier.NewPhaser(func(phase uint64) {
				if phase > 0 {
					unwind()
				}
				producer.Arrive()
				producer.Arrive()
			})
			producer = p.Join(barrier.SignalOnly)
			watcher := p.Join(barrier.WaitOnly)
			producer.Arrive()
			mustBe(t, watcher.Wait(), nil)
			err := watcher.Wait()
			if synctest.Wait(); !errors.Is(err, barrier.ErrBroken) || !strings.Contains(err.Error(), want) || p.Phase() != 1 {
				t.Errorf("after %d phases: %v", p.Phase(), err)
			}
		})
	}
}

func TestPhaserGiveUp(t *testing.T) {
	inBubble(t, "and try again", func(t *testing.T) {
		var p barrier.Phaser
		a, b := p.Join(barrier.SignalWait), p.Join(barrier.SignalWait)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		mustBe(t, a.WaitContext(ctx), context.DeadlineExceeded)
		mustBe(t, b.WaitContext(ctx), context.DeadlineExceeded) // without arriving
		again := async(a.Wait)
		mustBlock(t, again)
		mustBe(t, errors.Join(b.Wait(), <-again), nil)
		if p.Phase() != 1 {
			t.Errorf("phase %d; want 1", p.Phase())
		}
	})
}

func TestPhaserBreaks(t *testing.T) {
	cause := errors.New("cause")
	inBubble(t, "Break", func(t *testing.T) {
		var p barrier.Phaser
		a, b, behind := p.Join(barrier.SignalWait), p.Join(barrier.SignalOnly), p.Join(barrier.WaitOnly)
		mustBe(t, errors.Join(b.Wait(), a.Wait()), nil)
		waiting := async(a.Wait)
		p.Break(cause)
		p.Break(nil)
		mustBe(t, <-waiting, barrier.ErrBroken, cause)
		mustBe(t, b.Wait(), cause)
		mustBe(t, behind.Wait(), nil)
		mustBe(t, behind.Wait(), cause)
		mustBe(t, p.Join(barrier.SignalWait).Wait(), cause)
	})
	t.Run("passed on", func(t *testing.T) {
		var first, second barrier.Phaser
		first.Break(cause)
		err := first.Join(barrier.WaitOnly).Wait()
		second.Break(err)
		if again := second.Join(barrier.WaitOnly).Wait(); again.Error() != err.Error() {
			t.Errorf("%q has grown to %q", err, again)
		}
	})
	inBubble(t, "action panics", func(t *testing.T) {
		p := barrier.NewPhaser(func(uint64) { panic("lockkit: test") })
		a, b := p.Join(barrier.SignalWait), p.Join(barrier.SignalWait)
		waiting := async(a.Wait)
		mustPanic(t, "test", b.Arrive)
		mustBe(t, <-waiting, barrier.ErrBroken)
		mustBe(t, b.Wait(), barrier.ErrBroken)
	})
}

// Each cell of a ring takes the sum of its neighbours, and waits for them alone.
func TestWaitAllStencil(t *testing.T) {
	const cells, steps = 7, 50
	var got, want [2][cells]uint32
	got[0][0], want[0][0] = 1, 1
	update := func(ring *[2][cells]uint32, step, i int) {
		ring[(step+1)%2][i] = ring[step%2][(i+cells-1)%cells] + 3*ring[step%2][(i+1)%cells]
	}
	for k := range steps * cells {
		update(&want, k/cells, k%cells)
	}
	var phasers [cells]barrier.Phaser
	var members [cells][]*barrier.Member
	for i := range cells {
		members[i] = []*barrier.Member{
			phasers[(i+cells-1)%cells].Join(barrier.WaitOnly),
			phasers[i].Join(barrier.SignalOnly),
			phasers[(i+1)%cells].Join(barrier.WaitOnly),
		}
	}
	together(cells, func(i int) {
		for step := range steps {
			update(&got, step, i)
			mustBe(t, barrier.WaitAll(t.Context(), members[i]...), nil)
		}
	})
	if got != want {
		t.Errorf("got %v; want %v", got, want)
	}
}

// The first phase never ends, so only the other phaser can end the wait.
func TestWaitAllNoticesAnyFailure(t *testing.T) {
	for name, c := range map[string]struct {
		mode barrier.Mode
		fail func(*barrier.Phaser, *barrier.Member)
		want error
	}{
		"Break":              {barrier.SignalWait, func(p *barrier.Phaser, _ *barrier.Member) { p.Break(nil) }, barrier.ErrBroken},
		"Break for signaler": {barrier.SignalOnly, func(p *barrier.Phaser, _ *barrier.Member) { p.Break(nil) }, barrier.ErrBroken},
		"Leave":              {barrier.WaitOnly, func(_ *barrier.Phaser, m *barrier.Member) { m.Leave() }, barrier.ErrNoSignalers},
	} {
		inBubble(t, name, func(t *testing.T) {
			for _, reverse := range []bool{false, true} {
				var stalled, failing barrier.Phaser
				stalled.Join(barrier.SignalOnly)
				other := failing.Join(barrier.SignalOnly)
				members := []*barrier.Member{stalled.Join(barrier.WaitOnly), failing.Join(c.mode)}
				if reverse {
					slices.Reverse(members)
				}
				waiting := async(func() error { return barrier.WaitAll(t.Context(), members...) })
				mustBlock(t, waiting)
				c.fail(&failing, other)
				mustBe(t, <-waiting, c.want)
				mustBe(t, barrier.WaitAll(t.Context(), members...), c.want)
			}
		})
	}
}

func TestPhaserMisuse(t *testing.T) {
	var p barrier.Phaser
	mustPanic(t, "mode 0", func() { p.Join(0) })
	mustPanic(t, "mode 4", func() { p.Join(4) })
	mustPanic(t, "WaitOnly", p.Join(barrier.WaitOnly).Arrive)
	mustPanic(t, "never joined", new(barrier.Member).Leave)
	mustPanic(t, "never joined", func() { _ = barrier.WaitAll(t.Context(), nil) })
	m := p.Join(barrier.SignalWait)
	m.Arrive()
	mustPanic(t, "twice", m.Arrive)
	mustPanic(t, "twice", func() { _ = barrier.WaitAll(t.Context(), m, m) })
	mustBe(t, m.Wait(), nil)
	m.Leave()
	m.Leave()
	mustPanic(t, "has left", func() { _ = m.Wait() })
}

func TestPhaseDoesNotAllocate(t *testing.T) {
	m := barrier.NewPhaser(func(uint64) {}).Join(barrier.SignalWait)
	if n := testing.AllocsPerRun(100, func() { _ = m.Wait() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
