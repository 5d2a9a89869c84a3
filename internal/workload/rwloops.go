package workload

import (
	"sync"
	"sync/atomic"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/rcu"
	"github.com/lockkit/lockkit/seqlock"
)

// The measured loops of the kind "rw", one for each type as in loops.go.

func shareSync(mu *sync.RWMutex, g *sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		if g.writesNext() {
			mu.Lock()
			*g.data = g.data.after(g.units)
			mu.Unlock()
		} else {
			mu.RLock()
			own = g.read(g.data, own)
			mu.RUnlock()
		}
		ops++
	}
	g.Sink = own
	return ops
}

func shareAdaptive(mu *adaptive.RWMutex, g *sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		if g.writesNext() {
			mu.Lock()
			*g.data = g.data.after(g.units)
			mu.Unlock()
		} else {
			mu.RLock()
			own = g.read(g.data, own)
			mu.RUnlock()
		}
		ops++
	}
	g.Sink = own
	return ops
}

func shareLocker(mu rwLocker, g *sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		if g.writesNext() {
			mu.Lock()
			*g.data = g.data.after(g.units)
			mu.Unlock()
		} else {
			mu.RLock()
			own = g.read(g.data, own)
			mu.RUnlock()
		}
		ops++
	}
	g.Sink = own
	return ops
}

func shareSeqlock(v *seqlock.Value[record], g *sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		if g.writesNext() {
			v.Update(func(r record) record { return r.after(g.units) })
		} else {
			r := v.Load()
			own = g.read(&r, own)
		}
		ops++
	}
	g.Sink = own
	return ops
}

func shareRCU(v *rcu.Value[record], g *sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		if g.writesNext() {
			v.Update(func(r record) record { return r.after(g.units) })
		} else {
			r := v.Load()
			own = g.read(&r, own)
		}
		ops++
	}
	g.Sink = own
	return ops
}

func sharePointer(p *atomic.Pointer[record], g *sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		if g.writesNext() {
			fresh := new(record)
			for done := false; !done; {
				old := p.Load()
				*fresh = old.after(g.units)
				done = p.CompareAndSwap(old, fresh)
			}
		} else {
			own = g.read(p.Load(), own)
		}
		ops++
	}
	g.Sink = own
	return ops
}
