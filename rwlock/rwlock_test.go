//go:build !explore

package rwlock

import (
	"testing"

	"github.com/lockkit/lockkit/locktest"
)

func TestReaderPref(t *testing.T) {
	locktest.RWMutex(t, func() *ReaderPref { return new(ReaderPref) }, locktest.ReadersNeverStarve())
}

func TestWriterPref(t *testing.T) {
	locktest.RWMutex(t, func() *WriterPref { return new(WriterPref) }, locktest.WritersNeverStarve(), locktest.ReadersResumeAtOnce())
}

func TestFair(t *testing.T) {
	locktest.RWMutex(t, func() *Fair { return new(Fair) }, locktest.FIFO(), locktest.ReadersResumeAtOnce())
}

func TestQueued(t *testing.T) {
	locktest.RWMutex(t, func() *Queued { return new(Queued) }, locktest.FIFO(), locktest.ReadersResumeAtOnce())
}

func TestStriped(t *testing.T) {
	locktest.RWMutex(t, func() *Striped { return new(Striped) }, locktest.StarvationFree(), locktest.ReadersResumeAtOnce())
}
