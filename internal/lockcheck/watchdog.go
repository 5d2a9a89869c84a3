package lockcheck

import (
	"runtime"
	"time"

	"github.com/lockkit/lockkit/internal/lockcheck/caller"
	"github.com/lockkit/lockkit/internal/rt"
)

// A waiting is one goroutine's wait for a lock.
type waiting struct {
	lock  *lock
	mode  Mode
	at    caller.Stack
	ticks int // of the watchdog; guarded by the goroutine's shard
}

// The watchdog counts ticks and reads no clock, so a process that was suspended has
// not waited. Its timer runs only while somebody waits: a pending one would keep the
// runtime from reporting that all goroutines are asleep.
var watchdog struct {
	hiddenMutex
	wanted, running bool
}

const ticksPerLimit = 8

//go:norace
func armWatchdog() {
	watchdog.lock()
	watchdog.wanted = true
	running := watchdog.running
	watchdog.unlock()
	switch {
	case running:
	case rt.MayBeInBubble():
		// A timer made here would run on the bubble's clock, which a wait for a mutex
		// stops. Cleanups run outside all bubbles.
		runtime.AddCleanup(new(*byte), func(struct{}) { startWatchdog() }, struct{}{})
		runtime.GC()
	default:
		startWatchdog()
	}
}

//go:norace
func startWatchdog() {
	watchdog.lock()
	if watchdog.wanted && !watchdog.running {
		watchdog.wanted, watchdog.running = false, true
		time.AfterFunc(settings.wait/ticksPerLimit, tick)
	}
	watchdog.unlock()
}

// A waiter is a copy of a goroutine's wait.
type waiter struct {
	waiting
	goroutine uint64
}

//go:norace
func tick() {
	waiters, pending := map[uint64]waiter{}, false
	var overdue []waiter
	for i := range goroutineShards {
		s := &goroutineShards[i]
		s.lock()
		for _, g := range s.goroutines.members() {
			if g.waiting.lock == nil {
				continue
			}
			g.waiting.ticks++
			w := waiter{g.waiting, g.byID.key}
			waiters[w.goroutine] = w
			// The first tick may come at once.
			if pending = pending || w.ticks <= ticksPerLimit; w.ticks == ticksPerLimit+1 {
				overdue = append(overdue, w)
			}
		}
		s.unlock()
	}
	if len(overdue) > 0 {
		explain(overdue, waiters).publish()
	}
	watchdog.lock()
	watchdog.wanted, watchdog.running = watchdog.wanted || pending, false
	watchdog.unlock()
	startWatchdog()
}

// maxHolders is how many readers of one lock a finding lists.
const maxHolders = 8

// explain follows each overdue wait to the holders, and on to what those wait for.
// Waits that lead to the same lock have the same cause.
//
//go:norace
func explain(overdue []waiter, waiters map[uint64]waiter) (r results) {
	writers, explained := map[*lock]waiter{}, map[*lock]bool{}
	for _, w := range waiters {
		if w.mode == Write {
			writers[w.lock] = w
		}
		if w.ticks > ticksPerLimit+1 {
			explained[w.lock] = true
		}
	}
	for _, first := range overdue {
		steps := []step{{goroutine: first.goroutine, wants: first.use()}}
		reached, known := map[*lock]bool{first.lock: true}, false
		for queue := []waiter{first}; len(queue) > 0 && !known; queue = queue[1:] {
			w := queue[0]
			known = explained[w.lock]
			holders := w.lock.holders()
			if writer, ok := writers[w.lock]; ok && w.mode == Read && len(holders) > 0 && holders[0].holds.mode == Read {
				steps = append(steps, step{goroutine: writer.goroutine, wants: writer.use()})
			}
			for _, s := range holders {
				next, waits := waiters[s.goroutine]
				if waits {
					s.wants = next.use()
				}
				if waits && !reached[next.lock] {
					reached[next.lock], queue = true, append(queue, next)
				}
				if s.goroutine == first.goroutine && steps[0].holds.lock == 0 {
					steps[0] = s
				} else {
					steps = append(steps, s)
				}
			}
		}
		for l := range reached {
			explained[l] = true
		}
		if !known {
			r.stalls = append(r.stalls, steps)
		}
	}
	return r
}

//go:norace
func (w waiter) use() use { return w.lock.use(w.mode, w.at) }

//go:norace
func (l *lock) holders() (steps []step) {
	l.shard().lock()
	defer l.shard().unlock()
	for n := l.holds.first; n != nil && len(steps) < maxHolders; n = n.next {
		steps = append(steps, step{goroutine: n.owner.goroutine, holds: l.use(n.owner.mode, n.owner.at)})
	}
	return steps
}
