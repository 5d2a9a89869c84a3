package queuelock

import (
	"context"
	"runtime"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/table"
)

// A Combiner runs critical sections one at a time by flat combining (Scott,
// §4.4.2). A caller that finds it busy publishes its section, and the holder runs
// that along with its own. The data stays in one core's cache, and nobody waits for
// a sleeper to wake between two sections.
//
// Sections run in the order in which they were published. A holder runs at most 64
// for others, and then passes the job to the next in line.
//
// The zero value is ready for use. A Combiner must not be copied after first use.
type Combiner struct {
	_ pad.Line
	// newest is nil if nobody holds the Combiner. Otherwise it heads the requests
	// that the holder has not collected, in a list that ends at bottom.
	// The race detector sees it, since publishing does order the sections.
	newest atomics.Pointer[request]
	pacer  park.Pacer
	_      pad.Line
	batch  *request // collected and yet to run, oldest first; the holder's alone
	_      pad.Line
}

// maxStint bounds how long others' sections keep a holder from returning.
const maxStint = 64

// A request belongs to the holder from its publication until answered is raised.
type request struct {
	answered   park.Parker
	section    func()
	next       *request
	answer     answer
	panicValue any
	_          pad.Line
}

type answer uint8

const (
	sectionExited answer = iota // by runtime.Goexit
	sectionPanicked
	sectionReturned
	yourTurn // the section has not run, and its owner is now the holder
)

var (
	bottom   request // only its address is used
	requests table.Pool[request]
)

// Do runs section while no other section of c runs, and returns once it has. Each
// section synchronizes after the call that submitted it and after the previous
// section, and before that call returns.
//
// The section may run on another goroutine that is in Do, so it must not depend on
// its goroutine: on a locked thread, or on a synctest bubble that other callers are
// outside. If it calls c.Do, it deadlocks.
//
// If section panics, Do panics with the same value, and nobody else is affected. If
// it calls [runtime.Goexit], the caller exits and the other sections still run; but
// Go cannot stop a Goexit, so a holder that ran it for the caller exits too, after
// its own section.
//
// Do does not allocate, but section escapes: make a closure once, outside the loop.
func (c *Combiner) Do(section func()) {
	if section == nil {
		panic("lockkit: queuelock.Combiner.Do with a nil function")
	}
	if !c.newest.CompareAndSwap(nil, &bottom) && c.delegate(section) {
		return
	}
	defer c.release()
	section()
	for range maxStint {
		r := c.nextRequest()
		if r == nil {
			break
		}
		r.serve()
	}
}

// delegate has the holder run section, and ends as that did. It returns false
// instead if the caller has become the holder.
//
//go:norace
func (c *Combiner) delegate(section func()) bool {
	r := requests.Get()
	r.section = section
	answer := yourTurn
	if c.publish(r) {
		c.pacer.Await(context.Background(), &r.answered)
		race.Acquire(r)
		r.answered.Reset()
		answer = r.answer
	}
	panicValue := r.panicValue
	r.section, r.next, r.panicValue = nil, nil, nil
	requests.Put(r)

	switch answer {
	case sectionExited:
		runtime.Goexit()
	case sectionPanicked:
		panic(panicValue)
	}
	return answer == sectionReturned
}

// publish returns false if it found no holder, and made the caller that instead.
//
//go:norace
func (c *Combiner) publish(r *request) bool {
	for {
		if r.next = c.newest.Load(); r.next == nil {
			if c.newest.CompareAndSwap(nil, &bottom) {
				return false
			}
		} else if c.newest.CompareAndSwap(r.next, r) {
			return true
		}
	}
}

// nextRequest removes and returns the oldest request, or nil.
//
//go:norace
func (c *Combiner) nextRequest() *request {
	if c.batch == nil {
		if c.newest.Load() == &bottom {
			return nil
		}
		c.collect()
	}
	r := c.batch
	c.batch = r.next
	return r
}

//go:norace
func (c *Combiner) collect() {
	for r := c.newest.Swap(&bottom); r != &bottom; {
		older := r.next
		r.next, c.batch = c.batch, r
		r = older
	}
}

// release makes the owner of the oldest request the holder, or frees c.
//
//go:norace
func (c *Combiner) release() {
	if c.batch == nil && c.newest.CompareAndSwap(&bottom, nil) {
		return
	}
	r := c.nextRequest()
	r.answer = yourTurn
	r.reply()
}

func (r *request) reply() {
	race.ReleaseAlone(r)
	r.answered.Unpark()
}

// serve runs r's section and tells its owner how that ended. A panic and a Goexit
// look alike to a deferred call, but only a panic lets try return.
//
//go:norace
func (r *request) serve() {
	defer r.reply()
	r.answer = sectionExited
	if r.try() {
		r.answer = sectionReturned
	} else {
		r.answer = sectionPanicked
	}
}

//go:norace
func (r *request) try() (returned bool) {
	defer r.catch(&returned)
	r.section()
	return true
}

//go:norace
func (r *request) catch(returned *bool) {
	if !*returned {
		r.panicValue = recover()
	}
}
