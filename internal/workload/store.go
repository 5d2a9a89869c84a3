package workload

import (
	"fmt"
	"runtime"
)

// A store is a data structure under one or more locks.
type store interface {
	// client returns a new goroutine's handle. All are made before the round.
	client(d dice) client
	// check reports whether the store is what ops operations should have left.
	check(ops int64) error
}

// A client does one goroutine's operations on a store.
type client interface {
	// Prepare does the part of an operation that needs no lock, and returns the
	// number of the lock that the rest needs.
	Prepare() (lock int)
	// Commit does the rest.
	Commit()
}

// A picker is the Prepare of a client that works a while and picks a key.
type picker struct {
	dice
	own      uint64
	out, key int
}

func (p *picker) pick(keys int) int {
	p.own = Work(p.own, p.out)
	p.key = p.roll(keys)
	return p.key
}

// stripes are words under a lock each.
type stripes struct {
	Cell
	words []padded[stripe]
}

type stripe struct {
	word     uint64
	sections int64
}

type stripesClient struct {
	picker
	*stripes
}

func newStripes(c Cell) store { return &stripes{c, make([]padded[stripe], c.locks)} }

func (s *stripes) client(d dice) client {
	return Alone(stripesClient{picker{dice: d, out: s.out}, s})
}

func (c *stripesClient) Prepare() int { return c.pick(len(c.words)) }

func (c *stripesClient) Commit() {
	s := &c.words[c.key].v
	s.word = Work(s.word, c.in)
	s.sections++
}

func (s *stripes) check(ops int64) error {
	var sections int64
	for i := range s.words {
		stripe := s.words[i].v
		if err := checkWord(stripe.word, stripe.sections, s.in); err != nil {
			return err
		}
		sections += stripe.sections
	}
	return checkCount("the locks", sections, ops)
}

// A yielder is a word whose holder lets other goroutines run in mid-update, as
// one does that blocks or is preempted.
type yielder struct {
	Cell
	word *uint64
}

type yielderClient struct {
	picker
	*yielder
}

func newYielder(c Cell) store { return &yielder{c, Alone(uint64(0))} }

func (y *yielder) client(d dice) client {
	return Alone(yielderClient{picker{dice: d, out: y.out}, y})
}

func (c *yielderClient) Prepare() int { return c.pick(1) }

func (c *yielderClient) Commit() {
	x := Work(*c.word, c.in)
	runtime.Gosched()
	*c.word = x
}

func (y *yielder) check(ops int64) error { return checkWord(*y.word, ops, y.in) }

// A tally is a map that counts how often each key came up.
type tally struct {
	out    int
	counts map[int]int64
}

type tallyClient struct {
	picker
	*tally
}

const keySpace = 4096

func newTally(c Cell) store { return &tally{c.out, make(map[int]int64, keySpace)} }

func (t *tally) client(d dice) client { return Alone(tallyClient{picker{dice: d, out: t.out}, t}) }

func (c *tallyClient) Prepare() int {
	c.pick(keySpace)
	return 0
}

func (c *tallyClient) Commit() { c.counts[c.key]++ }

func (t *tally) check(ops int64) error {
	var sum int64
	for _, n := range t.counts {
		sum += n
	}
	return checkCount("the map", sum, ops)
}

func checkCount(what string, counted, ops int64) error {
	if counted != ops {
		return fmt.Errorf("%s counted %d operations of %d", what, counted, ops)
	}
	return nil
}
