package lineup

import (
	"sync"
	"sync/atomic"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/rcu"
	"github.com/lockkit/lockkit/seqlock"
)

// The measured loops of the kind "rw", one for each type as in loops.go.

func shareSync(mu *sync.RWMutex, g *workload.Sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		if g.WritesNext() {
			mu.Lock()
			*g.Data = g.Data.After(g.In)
			mu.Unlock()
		} else {
			mu.RLock()
			own = g.Read(g.Data, own)
			mu.RUnlock()
		}
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func shareAdaptive(mu *adaptive.RWMutex, g *workload.Sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		if g.WritesNext() {
			mu.Lock()
			*g.Data = g.Data.After(g.In)
			mu.Unlock()
		} else {
			mu.RLock()
			own = g.Read(g.Data, own)
			mu.RUnlock()
		}
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func shareSeqlock(v *seqlock.Value[workload.Record], g *workload.Sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		if g.WritesNext() {
			v.Update(func(r workload.Record) workload.Record { return r.After(g.In) })
		} else {
			r := v.Load()
			own = g.Read(&r, own)
		}
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func shareRCU(v *rcu.Value[workload.Record], g *workload.Sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		if g.WritesNext() {
			v.Update(func(r workload.Record) workload.Record { return r.After(g.In) })
		} else {
			r := v.Load()
			own = g.Read(&r, own)
		}
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func sharePointer(p *atomic.Pointer[workload.Record], g *workload.Sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		if g.WritesNext() {
			fresh := new(workload.Record)
			for done := false; !done; {
				old := p.Load()
				*fresh = old.After(g.In)
				done = p.CompareAndSwap(old, fresh)
			}
		} else {
			own = g.Read(p.Load(), own)
		}
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}
