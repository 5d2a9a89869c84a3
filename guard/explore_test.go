//go:build lockkit_explore

package guard

import (
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/table"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

var (
	exhaustive = explore.Config{Preemptions: 2}
	one        = explore.Config{Preemptions: 1} // where the locks beneath have many schedules of their own
	random     = explore.Config{Random: 1000}
)

// play checks each case: a script for each goroutine, with a letter for each step. The
// letter x cancels the context, and start says what the others do in one execution.
func play(t *testing.T, cases map[string]explore.Config, start func(ctx context.Context) (do func(letter rune), end func())) {
	for name, config := range cases {
		scripts := strings.Split(name, ",")
		t.Run(name, func(t *testing.T) {
			explore.Check(t, config, func() {
				ctx, cancel := explore.Context()
				do, end := start(ctx)
				explore.Each(len(scripts), func(i int) {
					for _, letter := range scripts[i] {
						if letter == 'x' {
							cancel()
						} else {
							do(letter)
						}
					}
				})
				end()
			})
		})
	}
}

// s and b add a token, with Signal or Broadcast. W waits for one and takes it. C does so
// unless it gives up, and then puts it back: a signal that it swallows strands a W.
func TestExploreCond(t *testing.T) {
	play(t, map[string]explore.Config{
		"W,W,ss": exhaustive, "W,W,bb": exhaustive, "C,W,sx": exhaustive, "C,W,xs": exhaustive, "C,W,bx": exhaustive,
		"CW,WC,C,W,ssxb,sW": random,
	}, func(ctx context.Context) (func(rune), func()) {
		c, tokens := Cond{L: new(table.Guard)}, 0
		return func(letter rune) {
				c.L.Lock()
				for tokens == 0 && (letter == 'W' || letter == 'C') {
					if letter == 'W' {
						c.Wait()
					} else if c.WaitContext(ctx) != nil {
						c.L.Unlock()
						return
					}
				}
				tokens += map[rune]int{'s': 1, 'b': 1, 'W': -1}[letter]
				c.L.Unlock()
				switch letter {
				case 's', 'C':
					c.Signal()
				case 'b':
					c.Broadcast()
				}
			}, func() {
				explore.Assert(c.entered.Load() == c.woken.Load(), "a waiter is still counted")
			}
	})
}

// sharedLock lets everybody in, and counts its releases.
type sharedLock struct{ releases atomics.Int32 }

func (*sharedLock) Lock()     {}
func (l *sharedLock) Unlock() { l.releases.Add(1) }

func TestExploreCondOnASharedLock(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 3}, func() {
		var l sharedLock
		var returned atomics.Int32
		c := NewCond(&l)
		wait := func() { c.Wait(); returned.Add(1) }
		explore.Parallel(wait, wait, func() {
			for n := range int32(2) {
				explore.Await(func() bool { return l.releases.Load() > n })
				c.Signal()
				explore.Await(func() bool { return returned.Load() > n })
			}
		})
	})
}

// Whichever of the two counts as first, a Signal and a Broadcast wake two waiters.
func TestExploreCondBroadcastBesideASignal(t *testing.T) {
	explore.Check(t, exhaustive, func() {
		var l sharedLock
		c := NewCond(&l)
		after := func(waits int32, f func()) func() {
			return func() { explore.Await(func() bool { return l.releases.Load() >= waits }); f() }
		}
		explore.Parallel(c.Wait, after(1, c.Broadcast), after(1, c.Wait), after(2, c.Signal))
	})
}

func TestExploreCondBroadcastWakesAWaiterOnce(t *testing.T) {
	explore.Check(t, exhaustive, func() {
		var l sharedLock
		var signalled atomics.Bool
		c := NewCond(&l)
		ctx, _ := explore.Context()
		await := func(waits int32) { explore.Await(func() bool { return l.releases.Load() >= waits }) }
		explore.Parallel(func() {
			c.Wait()
			c.Wait()
			explore.Assert(signalled.Load(), "one Broadcast ended two waits in a row")
		}, func() {
			await(1)
			_ = c.WaitContext(ctx)
		}, func() {
			await(2)
			c.Broadcast()
			await(3)
			signalled.Store(true)
			c.Signal()
		})
	})
}

// d adds a token, and t takes one if there is any and then puts it back. W waits for one
// and takes it. C waits for one unless it gives up, r and c do so as readers, and P
// panics on seeing one. o waits for an odd number, and 2 adds a third to two.
func TestExploreValue(t *testing.T) {
	run := func(ctx context.Context, do func(func(*int)), when, readWhen func(context.Context, func(*int) bool, func(*int)) error) func(rune) {
		check := func(n *int) { explore.Assert(*n > 0, "f runs although ready is false") }
		return func(letter rune) {
			switch letter {
			case 'd':
				do(increment)
			case 't':
				taken := 0
				do(func(n *int) { taken = min(*n, 1); *n -= taken })
				do(func(n *int) { *n += taken })
			case 'W':
				_ = when(context.Background(), atLeast(1), func(n *int) { check(n); *n-- })
			case 'C':
				_ = when(ctx, atLeast(1), check)
			case 'r':
				_ = readWhen(context.Background(), atLeast(1), check)
			case 'c':
				_ = readWhen(ctx, atLeast(1), check)
			case 'o':
				_ = when(context.Background(), func(n *int) bool { return *n%2 == 1 }, check)
			case '2':
				_ = when(context.Background(), atLeast(2), increment)
			case 'P':
				defer func() { explore.Assert(recover() == 'P', "the panic missed its waiter") }()
				_ = when(context.Background(), func(n *int) bool {
					if *n > 0 {
						panic('P')
					}
					return false
				}, ignore)
			}
		}
	}
	empty := func(l *waitList[int]) func() {
		return func() { explore.Assert(l.front == nil && l.woken == nil, "a waiter is still listed") }
	}
	t.Run("Value", func(t *testing.T) {
		play(t, map[string]explore.Config{
			"W,W,dd": one, "C,W,dx": one, "o,2,dd": one, "P,d": exhaustive,
			"CW,Wc,P,r,dtdx,dtd": random,
		}, func(ctx context.Context) (func(rune), func()) {
			v := new(Value[int])
			return run(ctx, v.Do, v.When, v.When), empty(&v.waiters)
		})
	})
	t.Run("RWValue", func(t *testing.T) {
		play(t, map[string]explore.Config{
			"r,r,dt": one, "c,W,dx": one, "C,r,dx": one, "cW,WC,P,rr,dtdx,dtd": random,
		}, func(ctx context.Context) (func(rune), func()) {
			v := new(RWValue[int])
			return run(ctx, v.Do, v.When, v.ReadWhen), empty(&v.waiters)
		})
	})
}

func TestExploreOneKey(t *testing.T) {
	explore.Mutex(t, func() *oneKey { return new(oneKey) }, explore.Traits{Preemptions: 1})
}

// A letter locks its key, and a capital may give up. All keys share a shard, so entries
// pass from one to another.
func TestExploreKeys(t *testing.T) {
	play(t, map[string]explore.Config{
		"a,Ab,xb": one, "ab,ba,c": one, "ab,A,x": exhaustive, "abC,Bca,cAb,xab,BAc": random,
	}, func(ctx context.Context) (func(rune), func()) {
		var k Keys[rune]
		var inside [3]atomics.Int32
		s, _ := k.shard(0)
		return func(letter rune) {
				key := letter | ' '
				if key == letter {
					k.Lock(key)
				} else if k.LockContext(ctx, key) != nil {
					return
				}
				explore.Atomically(func() { explore.Assert(inside[key-'a'].Add(1) == 1, "two holders at once") })
				explore.Atomically(func() { inside[key-'a'].Add(-1) })
				k.Unlock(key)
			}, func() {
				explore.Assert(s.find('a', 0) == nil && s.find('b', 0) == nil && s.find('c', 0) == nil, "an idle key has an entry")
			}
	})
}

// A digit takes that lock and the next of three. h takes two by hand, the other way round.
func TestExploreLockAll(t *testing.T) {
	play(t, map[string]explore.Config{
		"0,1": one, "0,h": exhaustive, "01,12,20,hh": random,
	}, func(context.Context) (func(rune), func()) {
		var locks [3]adaptive.Mutex
		return func(letter rune) {
				if letter == 'h' {
					for _, l := range []sync.Locker{&locks[1], &locks[0]} {
						l.Lock()
						defer l.Unlock()
					}
					return
				}
				a, b := &locks[letter-'0'], &locks[(letter-'0'+1)%3]
				defer LockAll(a, b, a)()
				explore.Assert(!a.TryLock() && !b.TryLock(), "a lock is free")
			}, func() {
				explore.Assert(locks[0].TryLock() && locks[1].TryLock() && locks[2].TryLock(), "a lock is left held")
			}
	})
}
