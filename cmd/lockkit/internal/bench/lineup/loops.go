package lineup

import (
	"sync"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/spinlock"
)

// The measured loops, once for each type of lock: see [workload.Loops].
// TestLoopsAreAlike keeps the copies the same.

func countSync(mu *sync.Mutex, g *workload.Counter) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		mu.Lock()
		*g.Word = workload.Work(*g.Word, g.In)
		mu.Unlock()
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func countAdaptive(mu *adaptive.Mutex, g *workload.Counter) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		mu.Lock()
		*g.Word = workload.Work(*g.Word, g.In)
		mu.Unlock()
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func countPreferred(mu *spinlock.Preferred, g *workload.Counter) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		mu.Lock()
		*g.Word = workload.Work(*g.Word, g.In)
		mu.Unlock()
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func countOwned(mu ownedLock, g *workload.Counter) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		mu.Lock()
		*g.Word = workload.Work(*g.Word, g.In)
		mu.Unlock()
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func visitSync(locks []*sync.Mutex, g *workload.Visitor) (ops int) {
	for more := true; more; more = g.More(ops) {
		mu := locks[g.Prepare()]
		mu.Lock()
		g.Commit()
		mu.Unlock()
		ops++
	}
	return ops
}

func visitAdaptive(locks []*adaptive.Mutex, g *workload.Visitor) (ops int) {
	for more := true; more; more = g.More(ops) {
		mu := locks[g.Prepare()]
		mu.Lock()
		g.Commit()
		mu.Unlock()
		ops++
	}
	return ops
}

func deferSync(mu *sync.Mutex, g *workload.Counter) {
	mu.Lock()
	defer mu.Unlock()
	*g.Word = workload.Work(*g.Word, g.In)
}

func deferAdaptive(mu *adaptive.Mutex, g *workload.Counter) {
	mu.Lock()
	defer mu.Unlock()
	*g.Word = workload.Work(*g.Word, g.In)
}
