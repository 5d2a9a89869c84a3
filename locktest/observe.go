package locktest

import (
	"runtime"
	"runtime/metrics"
	"strings"
	"time"
)

// This file checks what Go's tools see of a lock.

func checkDump(p *probe) {
	for holder, waiter := range p.conflicts {
		holder.Lock()
		t := p.enqueue(waiter.visit)
		if reason, _, _ := strings.Cut(goroutines()[goroutineID(t.id.Load())].state, "]"); !strings.Contains(reason, "Mutex") {
			p.failf("a goroutine that waits in %s shows as %q", waiter.name(), reason)
		}
		holder.Unlock()
		p.join(t)
	}
}

func checkWaitMetric(p *probe) {
	sample := []metrics.Sample{{Name: "/sync/mutex/wait/total:seconds"}}
	read := func() time.Duration {
		metrics.Read(sample)
		return time.Duration(sample[0].Value.Float64() * float64(time.Second))
	}
	p.mustAccountFor("the mutex wait metric", 4*accountedHold, read)
}

func checkMutexProfile(p *probe) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(1))
	p.mustAccountFor("the mutex profile", accountedHold/50, func() time.Duration {
		return time.Duration(blame()[".slowRelease"]) // ticks, which are at most some tens of nanoseconds
	})
}

const accountedHold = time.Millisecond

// mustAccountFor checks that total grows with a wait. For the metric the runtime times one
// wait in eight and counts it eightfold, so it may take dozens. Once is no proof: the
// metric also counts any wait for one of the runtime's own locks.
func (p *probe) mustAccountFor(what string, least time.Duration, total func() time.Duration) {
	const tries, proofs = 300, 5
	for holder, waiter := range p.conflicts {
		for try, shown := 0, 0; shown < proofs; try++ {
			holder.Lock()
			t := p.enqueue(waiter.visit)
			before := total()
			slowRelease(holder, accountedHold)
			if p.join(t); total()-before >= least {
				shown++
			} else if try >= tries {
				p.failf("%s does not show waits in %s during %s", what, waiter.name(), holder.name())
			}
		}
	}
}

//go:noinline
func slowRelease(s side, after time.Duration) {
	time.Sleep(after)
	s.Unlock()
}

//go:noinline
func quickVisit(s side) { s.visit() }

// blame returns the ticks that the mutex profile has under those two functions.
func blame() map[string]int64 {
	var records []runtime.BlockProfileRecord
	n, ok := runtime.MutexProfile(nil)
	for !ok {
		records = make([]runtime.BlockProfileRecord, n+16)
		n, ok = runtime.MutexProfile(records)
	}
	ticks := map[string]int64{}
	for _, record := range records[:n] {
		for frames, more := runtime.CallersFrames(record.Stack()), true; more; {
			var frame runtime.Frame
			frame, more = frames.Next()
			for _, name := range []string{".slowRelease", ".quickVisit"} {
				if strings.HasSuffix(frame.Function, name) {
					ticks[name] += record.Cycles
				}
			}
		}
	}
	return ticks
}

// The waiters' own sections take a while too if they are descheduled, so one clean
// round will do. A lock that blames whoever wakes each waiter has none.
func checkBlamesHolder(p *probe) {
	const waiters = 6
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(1))
	for hold := 5 * time.Millisecond; ; hold *= 2 {
		before := blame()
		p.write.Lock()
		var tasks []*task
		for range waiters {
			tasks = append(tasks, p.enqueue(func() { quickVisit(p.write) }))
		}
		slowRelease(p.write, hold)
		p.join(tasks...)
		after := blame()
		slow, quick := after[".slowRelease"]-before[".slowRelease"], after[".quickVisit"]-before[".quickVisit"]
		if slow > 9*quick {
			return
		}
		if hold > time.Second {
			p.failf("the mutex profile charges a slow holder %d ticks, and the quick ones behind it %d", slow, quick)
		}
	}
}
