package guard

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"testing"
)

// beside runs a benchmark on what people use now, and then on ours.
func beside(b *testing.B, name string, run func(b *testing.B, ours bool)) {
	b.Run(name+"/impl=peer", func(b *testing.B) { run(b, false) })
	b.Run(name+"/impl=guard", func(b *testing.B) { run(b, true) })
}

// share returns goroutine i's part of b.N.
func share(b *testing.B, i, goroutines int) int { return (b.N + i) / goroutines }

type condition interface {
	Wait()
	Signal()
}

// A waitFunc waits on c while *length is blocked.
type waitFunc func(ctx context.Context, c condition, length *int, blocked int)

// boundedQueues passes b.N items from producers to as many consumers.
func boundedQueues(b *testing.B, peerWait, ourWait waitFunc) {
	for _, shape := range []struct{ capacity, pairs int }{{1, 1}, {16, 4}, {128, 2}} {
		beside(b, fmt.Sprintf("capacity=%d/pairs=%d", shape.capacity, shape.pairs), func(b *testing.B, ours bool) {
			var mu sync.Mutex
			conds, wait := [2]condition{sync.NewCond(&mu), sync.NewCond(&mu)}, peerWait
			if ours {
				conds, wait = [2]condition{NewCond(&mu), NewCond(&mu)}, ourWait
			}
			length := 0
			together(2*shape.pairs, func(i int) {
				ctx, cancel := context.WithCancel(context.Background())
				defer cancel()
				side := i % 2
				blocked, step := [2]int{shape.capacity, 0}[side], [2]int{1, -1}[side]
				for range share(b, i/2, shape.pairs) {
					mu.Lock()
					wait(ctx, conds[side], &length, blocked)
					length += step
					conds[1-side].Signal()
					mu.Unlock()
				}
			})
		})
	}
}

func BenchmarkCond(b *testing.B) {
	wait := func(_ context.Context, c condition, length *int, blocked int) {
		for *length == blocked {
			c.Wait()
		}
	}
	boundedQueues(b, wait, wait)
}

// The peer is the example of context.AfterFunc, which registers before it looks.
func BenchmarkWaitContext(b *testing.B) {
	boundedQueues(b, waitWithAfterFunc, waitWithContext)
}

// This peer registers only when it has to wait.
func BenchmarkWaitContextLazyPeer(b *testing.B) {
	boundedQueues(b, func(ctx context.Context, c condition, length *int, blocked int) {
		if *length == blocked {
			waitWithAfterFunc(ctx, c, length, blocked)
		}
	}, waitWithContext)
}

func waitWithContext(ctx context.Context, c condition, length *int, blocked int) {
	for *length == blocked && c.(*Cond).WaitContext(ctx) == nil {
	}
}

func waitWithAfterFunc(ctx context.Context, c condition, length *int, blocked int) {
	cond := c.(*sync.Cond)
	defer context.AfterFunc(ctx, func() {
		cond.L.Lock()
		defer cond.L.Unlock()
		cond.Broadcast()
	})()
	for *length == blocked && ctx.Err() == nil {
		cond.Wait()
	}
}

// Each of 100 goroutines waits for its turn. The turns come in random order, or the
// next would always be the oldest waiter.
func BenchmarkWhen(b *testing.B) {
	const waiters = 100
	random, order := rand.New(rand.NewPCG(1, 2)), make([]int, 1<<12)
	for i := range order {
		order[i] = random.IntN(waiters)
	}
	beside(b, "waiters=100", func(b *testing.B, ours bool) {
		var v Value[int]
		c, turn := sync.NewCond(new(sync.Mutex)), 0
		together(waiters, func(i int) {
			done := false
			ready := func(turn *int) bool { return *turn >= b.N || order[*turn%len(order)] == i }
			take := func(turn *int) { done = *turn >= b.N; *turn++ }
			for ours && !done {
				_ = v.When(context.Background(), ready, take)
			}
			for !done {
				c.L.Lock()
				for !ready(&turn) {
					c.Wait()
				}
				take(&turn)
				c.Broadcast()
				c.L.Unlock()
			}
		})
	})
}

type countedMutex struct {
	sync.Mutex
	users int
}

type mutexMap struct {
	mu    sync.Mutex
	locks map[string]*countedMutex
}

func (m *mutexMap) Lock(key string) {
	m.mu.Lock()
	l := m.locks[key]
	if l == nil {
		l = new(countedMutex)
		m.locks[key] = l
	}
	l.users++
	m.mu.Unlock()
	l.Lock()
}

func (m *mutexMap) Unlock(key string) {
	m.mu.Lock()
	l := m.locks[key]
	if l.users--; l.users == 0 {
		delete(m.locks, key)
	}
	m.mu.Unlock()
	l.Unlock()
}

func BenchmarkKeys(b *testing.B) {
	const goroutines = 8
	names := make([]string, 1024)
	for i := range names {
		names[i] = "user-" + strconv.Itoa(i)
	}
	beside(b, "goroutines=8", func(b *testing.B, ours bool) {
		var keys interface {
			Lock(string)
			Unlock(string)
		} = &mutexMap{locks: map[string]*countedMutex{}}
		if ours {
			keys = new(Keys[string])
		}
		together(goroutines, func(i int) {
			for range share(b, i, goroutines) {
				name := names[rand.IntN(len(names))]
				keys.Lock(name)
				keys.Unlock(name)
			}
		})
	})
}
