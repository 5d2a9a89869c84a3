package park

import (
	"context"
	"time"
	"unsafe" // a queue is known by an address, of any type

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/table"
)

// A Key names a queue: an address, and a number for an object that needs several.
type Key struct {
	address unsafe.Pointer // a pointer, so that no other object gets the address meanwhile
	number  uint64
}

// KeyOf returns the key of p's queue with that number.
func KeyOf[T any](p *T, number uint64) Key { return Key{unsafe.Pointer(p), number} }

func (k Key) hash() uint64 { return table.Hash(uint64(uintptr(k.address)) ^ table.Hash(k.number)) }

// A Waiter is one goroutine's place in a [Queue].
type Waiter struct {
	Parker
	next, prev *Waiter
	queued     bool

	// For a [Word].
	since             time.Duration
	mode              Mode
	starving, granted bool

	// For a [TicketQueue].
	ticket    Ticket
	abandoned bool

	_ pad.Line
}

// A Queue is the goroutines that sleep on one key, in the order of waking. It is in
// the table only while it has any, and may be used only between [Lock] and Unlock.
type Queue struct {
	front, back *Waiter
	length      int

	shard  *shard
	node   *queueNode // that holds this queue
	hash   uint64
	listed bool // node is in shard.queues

	charged time.Duration // see chargeCaller
	wokenAt time.Duration // see Word.LimitTurn
	growth  int           // recent arrivals beyond the turns given; see Word.Flooded
	catchUp catchUp
	watch   watch
}

type (
	queueNode = table.Node[Key, Queue]
	shard     struct {
		_      pad.Line
		guard  table.Guard
		queues table.Tree[Key, Queue]
	}
)

var (
	shards  table.Shards[shard]
	nodes   table.Pool[queueNode]
	waiters table.Pool[Waiter]
)

// Lock returns key's queue, for the caller alone until Unlock. Keys share guards,
// so nothing in between may block or lock another queue.
//
//go:norace
func Lock(key Key) *Queue {
	hash := key.hash()
	s := shards.At(hash)
	s.guard.Lock()
	n := s.queues.Find(key, hash)
	if n == nil {
		n = nodes.Get()
		n.Key, n.Value = key, Queue{shard: s, node: n, hash: hash}
	}
	return &n.Value
}

// Unlock ends a [Lock].
//
//go:norace
func (q *Queue) Unlock() {
	s := q.shard
	if q.length > 0 {
		if !q.listed {
			q.listed = true
			s.queues.Insert(q.node, q.hash)
		}
	} else {
		if q.listed {
			s.queues.Remove(q.node.Key, q.hash)
		}
		q.node.Key, q.watch = Key{}, watch{}
		nodes.Put(q.node)
	}
	s.guard.Unlock()
}

// Len returns the number of waiters.
//
//go:norace
func (q *Queue) Len() int { return q.length }

// Sleepers returns the length of key's queue.
func Sleepers(key Key) int {
	q := Lock(key)
	defer q.Unlock()
	return q.Len()
}

// Join puts a new waiter last. The caller unlocks q and then calls [Waiter.Wait].
//
//go:norace
func (q *Queue) Join() *Waiter {
	w := waiters.Get()
	w.starving, w.granted = false, false
	q.insert(w, q.back, nil)
	return w
}

// Wait sleeps until w has been taken from key's queue and unparked. If ctx is done
// first it returns false, having taken w out itself and called left, if that is not
// nil, on the locked queue. Either way it is the end of w.
func (w *Waiter) Wait(ctx context.Context, mode Mode, key Key, left func(*Queue)) bool {
	woken := w.wait(ctx, mode, key, left)
	waiters.Put(w)
	return woken
}

func (w *Waiter) wait(ctx context.Context, mode Mode, key Key, left func(*Queue)) bool {
	if !w.Park(ctx, mode) && w.giveUp(mode, key, left) {
		return false
	}
	w.Reset()
	return true
}

// giveUp takes w out of its queue. If w has been chosen meanwhile, it waits for the wake
// instead, and returns false.
//
//go:norace
func (w *Waiter) giveUp(mode Mode, key Key, left func(*Queue)) bool {
	q := Lock(key)
	if !w.queued {
		q.Unlock()
		w.Park(context.Background(), mode)
		return false
	}
	if q.remove(w); left != nil {
		left(q)
	}
	q.Unlock()
	return true
}

// A Batch is waiters that have left their queue and have yet to be unparked.
type Batch struct{ first *Waiter }

// Take removes up to n waiters from the front. The caller unlocks q and then calls
// [Batch.Unpark].
//
//go:norace
func (q *Queue) Take(n int) (b Batch) {
	for last := &b.first; n > 0 && q.front != nil; n-- {
		w := q.front
		q.remove(w)
		*last, last = w, &w.next
	}
	return b
}

// Unpark wakes the waiters in their order.
//
//go:norace
func (b Batch) Unpark() {
	for w := b.first; w != nil; {
		next := w.next // once woken, w is reused
		w.Unpark()
		w = next
	}
}

//go:norace
func (q *Queue) insert(w, prev, next *Waiter) {
	q.link(prev, w)
	q.link(w, next)
	w.queued = true
	q.length++
}

//go:norace
func (q *Queue) remove(w *Waiter) {
	q.link(w.prev, w.next)
	w.prev, w.next, w.queued = nil, nil, false
	q.length--
}

// link makes prev and next neighbours; nil stands for an end of the queue.
//
//go:norace
func (q *Queue) link(prev, next *Waiter) {
	if prev == nil {
		q.front = next
	} else {
		prev.next = next
	}
	if next == nil {
		q.back = prev
	} else {
		next.prev = prev
	}
}

// chargeCaller has the mutex profile blame the caller for the sleep of everybody in q.
// The runtime charges a sleep to whoever ends it, so that takes waking them all for a
// moment, and is done only as often as keeps it a small part of their wait. The longer
// a section, the likelier it is to be the one that ends such a period.
//
//go:norace
func (q *Queue) chargeCaller() {
	const periodForEach = 8 * time.Microsecond
	if q.front == nil || !rt.MutexProfiling() {
		return
	}
	if now := rt.Now(); now-max(q.charged, q.front.since) >= time.Duration(q.length+4)*periodForEach {
		q.charged = now
		for w := q.front; w != nil; w = w.next {
			w.nudge()
		}
	}
}
