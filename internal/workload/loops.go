package workload

import (
	"sync"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/spinlock"
)

// The measured loops. Each exists once for each type of lock, because Lock and
// Unlock inline, as in a user's code, only if called on the concrete type: neither
// an interface nor a type parameter will do. TestLoopsAreAlike keeps the copies
// the same.

func countSync(mu *sync.Mutex, g *counter) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu.Lock()
		*g.word = work(*g.word, g.in)
		mu.Unlock()
		own = work(own, g.out)
		ops++
	}
	g.Sink = own
	return ops
}

func countAdaptive(mu *adaptive.Mutex, g *counter) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu.Lock()
		*g.word = work(*g.word, g.in)
		mu.Unlock()
		own = work(own, g.out)
		ops++
	}
	g.Sink = own
	return ops
}

func countPreferred(mu *spinlock.Preferred, g *counter) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu.Lock()
		*g.word = work(*g.word, g.in)
		mu.Unlock()
		own = work(own, g.out)
		ops++
	}
	g.Sink = own
	return ops
}

func countOwned(mu ownedLock, g *counter) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu.Lock()
		*g.word = work(*g.word, g.in)
		mu.Unlock()
		own = work(own, g.out)
		ops++
	}
	g.Sink = own
	return ops
}

func countLocker(mu sync.Locker, g *counter) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu.Lock()
		*g.word = work(*g.word, g.in)
		mu.Unlock()
		own = work(own, g.out)
		ops++
	}
	g.Sink = own
	return ops
}

func visitSync(locks []*sync.Mutex, g *visitor) (ops int) {
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu := locks[g.client.prepare()]
		mu.Lock()
		g.client.commit()
		mu.Unlock()
		ops++
	}
	return ops
}

func visitAdaptive(locks []*adaptive.Mutex, g *visitor) (ops int) {
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu := locks[g.client.prepare()]
		mu.Lock()
		g.client.commit()
		mu.Unlock()
		ops++
	}
	return ops
}

func visitLocker(locks []sync.Locker, g *visitor) (ops int) {
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		mu := locks[g.client.prepare()]
		mu.Lock()
		g.client.commit()
		mu.Unlock()
		ops++
	}
	return ops
}
