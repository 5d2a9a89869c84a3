// Package watch holds the locks that "lockkit try" swaps in to see how they are used: the standard
// ones, counting into a record for their declaration.
//
// The records lie in a file that the test binary maps into memory. Nothing has to
// run at exit, so they survive a TestMain, os.Exit and a crash.
package watch

import (
	"errors"
	"os"
	"sync/atomic" // not internal/atomics: the layout of the file must not depend on build tags
	"time"
	"unsafe" // to lay records over the file, and to pick a stripe by address
)

// stripes keeps the many locks of one declaration from contending for its counters.
const stripes = 16

// A Record is the counters of one declaration.
type Record [stripes]stripe

type stripe struct {
	writes, reads, contended, waited             atomic.Int64
	sections, held, elapsed                      atomic.Int64
	readSpans, readElapsed, readProbes, readHeld atomic.Int64
	_                                            [5]int64
}

// stripeFor takes a lock's address. It is only a hint, so the lock may move.
func (r *Record) stripeFor(lock unsafe.Pointer) *stripe {
	return &r[uint32(uintptr(lock)>>3)*0x9e3779b1>>16%stripes]
}

const recordSize = int(unsafe.Sizeof(Record{}))

// Create makes a file of n empty records.
func Create(path string, n int) error { return os.WriteFile(path, make([]byte, n*recordSize), 0o600) }

// Map maps the n records of a file that [Create] made, until the process ends.
func Map(path string, n int) []Record {
	var memory []byte
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err == nil {
		memory, err = mapFile(f, n*recordSize)
		err = errors.Join(err, f.Close())
	}
	if err != nil {
		panic("lockkit: opening the lock profile: " + err.Error())
	}
	return unsafe.Slice((*Record)(unsafe.Pointer(&memory[0])), n)
}

// Totals sum up all the locks of one declaration.
type Totals struct {
	Writes, Reads int64 // acquisitions
	Contended     int64 // those that had to wait
	Waited        time.Duration

	// These cover only the times when a lock was busy, and leave out readers.
	Sections      int64
	Held, Elapsed time.Duration

	// These are means over a sample of the reads, or 0. The interval leaves out idle times.
	ReadHold, ReadInterval time.Duration
}

// Acquisitions counts those of both kinds.
func (t Totals) Acquisitions() int64 { return t.Writes + t.Reads }

// Read sums up the records of a file.
func Read(path string) ([]Totals, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	records := make([]Record, len(text)/recordSize)
	copy(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(records))), len(records)*recordSize), text)
	totals := make([]Totals, len(records))
	for i := range records {
		totals[i] = records[i].totals()
	}
	return totals, nil
}

func (r *Record) totals() Totals {
	var t Totals
	var spans, probes int64
	for i := range r {
		s := &r[i]
		t.Writes += s.writes.Load()
		t.Reads += s.reads.Load()
		t.Contended += s.contended.Load()
		t.Waited += time.Duration(s.waited.Load())
		t.Sections += s.sections.Load()
		t.Held += time.Duration(s.held.Load())
		t.Elapsed += time.Duration(s.elapsed.Load())
		spans, probes = spans+s.readSpans.Load(), probes+s.readProbes.Load()
		t.ReadInterval += time.Duration(s.readElapsed.Load())
		t.ReadHold += time.Duration(s.readHeld.Load())
	}
	t.ReadInterval /= time.Duration(max(1, spans*readsPerSpan))
	t.ReadHold /= time.Duration(max(1, probes))
	return t
}
