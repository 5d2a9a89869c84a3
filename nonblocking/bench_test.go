//go:build !lockkit_explore

package nonblocking

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/internal/pad"
)

// A contender builds an object, and returns what a party does with it over and over.
type contender struct {
	name  string
	build func(parties int) func(party, i int)
}

// compare runs the contenders back to back at each number of goroutines, so that
// repeating the whole run with -count=1 interleaves them. Tabulate the results with
// benchstat -col /impl.
func compare(b *testing.B, contenders ...contender) { compareAt(b, []int{1, 2, 8}, contenders...) }

func compareAt(b *testing.B, counts []int, contenders ...contender) {
	for _, parties := range counts {
		for _, c := range contenders {
			b.Run(fmt.Sprintf("goroutines=%d/impl=%s", parties, c.name), func(b *testing.B) {
				operate := c.build(parties)
				b.ReportAllocs()
				b.ResetTimer()
				together(parties, func(party int) {
					for i := party; i < b.N; i += parties {
						operate(party, i)
					}
				})
			})
		}
	}
}

// guarded is a value under a sync.Mutex, on cache lines of its own.
type guarded[T any] struct {
	_ pad.Line
	sync.Mutex
	v T
	_ pad.Line
}

// An operation is a push and a pop.
func BenchmarkStack(b *testing.B) {
	compare(b, contender{"mutex", func(int) func(_, i int) {
		s := new(guarded[[]int])
		return func(_, i int) {
			s.Lock()
			s.v = append(s.v, i)
			s.Unlock()
			s.Lock()
			s.v = s.v[:len(s.v)-1]
			s.Unlock()
		}
	}}, contender{"lockfree", func(int) func(_, i int) {
		s := new(Stack[int])
		return func(_, i int) { s.Push(i); s.Pop() }
	}}, contender{"recycling", func(parties int) func(party, i int) {
		s := NewRecyclingStack[int](parties)
		return func(party, i int) { s.Push(party, i); s.Pop(party) }
	}})
}

// An operation is an enqueue and a dequeue.
func BenchmarkQueue(b *testing.B) {
	compare(b, contender{"mutex", func(int) func(_, i int) {
		q := &guarded[[]int]{}
		return func(_, i int) {
			q.Lock()
			if len(q.v) == cap(q.v) {
				q.v = append(make([]int, 0, minSegment), q.v...)
			}
			q.v = append(q.v, i)
			q.Unlock()
			q.Lock()
			q.v = q.v[1:]
			q.Unlock()
		}
	}}, contender{"lockfree", func(int) func(_, i int) {
		q := new(Queue[int])
		return func(_, i int) { q.Enqueue(i); q.Dequeue() }
	}})
}

// An operation is an append.
func BenchmarkLog(b *testing.B) {
	unread := func(parties int) *Log[int] {
		l := NewLog[int](parties)
		l.Reader().Next() // from here on, full segments are freed
		return l
	}
	compare(b, contender{"mutex", func(int) func(_, i int) {
		l := new(guarded[[]int])
		return func(_, i int) {
			l.Lock()
			if len(l.v) == cap(l.v) {
				l.v = make([]int, 0, minSegment)
			}
			l.v = append(l.v, i)
			l.Unlock()
		}
	}}, contender{"cas", func(parties int) func(party, i int) {
		l := unread(parties)
		return func(party, i int) { l.appendByCAS(party, i) }
	}}, contender{"xor", func(parties int) func(party, i int) {
		l := unread(parties)
		return func(party, i int) { l.Append(party, i) }
	}})
}

// An operation increments one of 64 counters in a map.
func BenchmarkUniversal(b *testing.B) {
	initial := func() map[int]int { return map[int]int{} }
	count := func(m map[int]int, key int) int { m[key]++; return m[key] }
	compare(b, contender{"mutex", func(int) func(_, i int) {
		m := &guarded[map[int]int]{v: initial()}
		return func(_, i int) {
			m.Lock()
			count(m.v, i%64)
			m.Unlock()
		}
	}}, contender{"lockfree", func(parties int) func(party, i int) {
		u := NewLockFreeUniversal(parties, initial, count)
		return func(party, i int) { u.Apply(party, i%64) }
	}}, contender{"waitfree", func(parties int) func(party, i int) {
		u := NewUniversal(parties, initial, count)
		return func(party, i int) { u.Apply(party, i%64) }
	}})
}

// An operation is a proposal. Each party proposes to the same objects in turn.
func BenchmarkConsensus(b *testing.B) {
	type decision struct {
		sync.Mutex
		made  bool
		value int
	}
	compareAt(b, []int{1, 2}, contender{"mutex", proposals(func(d *decision, _, v int) {
		d.Lock()
		if !d.made {
			d.made, d.value = true, v
		}
		d.Unlock()
	})},
		contender{"cas", proposals(func(c *Consensus[int], _, v int) { c.Decide(v) })},
		contender{"pair", proposals(func(c *PairConsensus[int], party, v int) { c.Decide(party, v) })})
}

// proposals walks each party along one endless list of undecided objects.
func proposals[C any](propose func(c *C, party, v int)) func(int) func(party, i int) {
	type block struct {
		objects [1024]C
		next    Consensus[*block]
	}
	return func(parties int) func(party, i int) {
		at, first := make([]pad.Cell[*block], parties), new(block)
		for party := range at {
			at[party].V = first
		}
		return func(party, i int) {
			b := at[party].V
			k := int(uint32(i) / uint32(parties) % uint32(len(b.objects)))
			propose(&b.objects[k], party, i)
			if k == len(b.objects)-1 {
				at[party].V = b.next.Decide(new(block))
			}
		}
	}
}

// An operation tries to publish the next version, and gets the one before.
func BenchmarkHistory(b *testing.B) {
	const size = 8
	compare(b, contender{"mutex", func(int) func(_, i int) {
		h := new(guarded[struct {
			version uint64
			ring    [size]int
			got     int
		}])
		return func(_, i int) {
			h.Lock()
			version := h.v.version
			h.Unlock()
			h.Lock()
			if h.v.version == version {
				h.v.version++
				h.v.ring[h.v.version%size] = i
			}
			h.Unlock()
			h.Lock()
			h.v.got = h.v.ring[version%size]
			h.Unlock()
		}
	}}, contender{"waitfree", func(int) func(_, i int) {
		h := NewHistory(size, 0)
		return func(_, i int) {
			version, _ := h.Current()
			h.Publish(version+1, i)
			h.Get(version)
		}
	}})
}

func least(a, b int) int { return min(a, b) }

// arrays write an element and then read the minimum a number of times.
func arrays(reads int) []contender {
	return []contender{{"mutex", func(n int) func(party, i int) {
		a, elements := new(guarded[int]), make([]int, n)
		got := make([]pad.Cell[int], n)
		return func(party, i int) {
			a.Lock()
			elements[party], a.v = i, i
			for _, v := range elements {
				a.v = least(a.v, v)
			}
			a.Unlock()
			for range reads {
				a.Lock()
				got[party].V = a.v
				a.Unlock()
			}
		}
	}}, {"farray", func(n int) func(party, i int) {
		a := NewFArray(n, 0, least)
		return func(party, i int) {
			a.Write(party, i)
			for range reads {
				a.Read()
			}
		}
	}}, {"writeandf", func(n int) func(party, i int) {
		a := NewWriteAndFArray(n, 0, least)
		return func(party, i int) {
			a.WriteAndF(party, i)
			for range reads {
				a.Read()
			}
		}
	}}}
}

// An operation is a write.
func BenchmarkArrayWrite(b *testing.B) { compare(b, arrays(0)...) }

// An operation is a write and 100 reads.
func BenchmarkArrayReadMostly(b *testing.B) { compare(b, arrays(100)...) }

// An operation is an update and a scan.
func BenchmarkSnapshot(b *testing.B) {
	compare(b, contender{"mutex", func(n int) func(party, i int) {
		s, got := &guarded[[]int]{v: make([]int, n)}, make([]pad.Cell[[]int], n)
		return func(party, i int) {
			s.Lock()
			s.v[party] = i
			s.Unlock()
			got[party].V = make([]int, n)
			s.Lock()
			copy(got[party].V, s.v)
			s.Unlock()
		}
	}}, contender{"waitfree", func(n int) func(party, i int) {
		s, got := NewSnapshot[int](n), make([]pad.Cell[[]int], n)
		return func(party, i int) {
			s.Update(party, i)
			got[party].V = s.Scan()
		}
	}})
}

// An operation adds one.
func BenchmarkFetchAndAdd(b *testing.B) {
	compareAt(b, []int{1, 2, 8, 256}, contender{"mutex", func(int) func(_, _ int) {
		c := new(guarded[int64])
		return func(_, _ int) {
			c.Lock()
			c.v++
			c.Unlock()
		}
	}}, contender{"atomic", func(int) func(_, _ int) {
		c := &new(guarded[atomic.Int64]).v
		return func(_, _ int) { c.Add(1) }
	}}, contender{"cas", func(int) func(_, _ int) {
		c := &new(guarded[atomic.Int64]).v
		return func(_, _ int) {
			for old := c.Load(); !c.CompareAndSwap(old, old+1); {
				old = c.Load()
			}
		}
	}}, contender{"waitfree", func(parties int) func(party, _ int) {
		c := NewFetchAndAdd(parties)
		return func(party, _ int) { c.Add(party, 1) }
	}})
}
