package workload

import "sync"

// LockerLoops returns the loops for any mutex, which call it through an interface.
func LockerLoops() Loops[sync.Locker] {
	return Loops[sync.Locker]{countLocker, visitLocker, deferLocker}
}

func countLocker(mu sync.Locker, g *Counter) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		mu.Lock()
		*g.Word = Work(*g.Word, g.In)
		mu.Unlock()
		own = Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func visitLocker(locks []sync.Locker, g *Visitor) (ops int) {
	for more := true; more; more = g.More(ops) {
		mu := locks[g.Prepare()]
		mu.Lock()
		g.Commit()
		mu.Unlock()
		ops++
	}
	return ops
}

func deferLocker(mu sync.Locker, g *Counter) {
	mu.Lock()
	defer mu.Unlock()
	*g.Word = Work(*g.Word, g.In)
}

func shareLocker(mu RWLocker, g *Sharer) (ops int) {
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
		own = Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}
