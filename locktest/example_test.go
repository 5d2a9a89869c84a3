package locktest_test

import (
	"testing"

	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/rwlock"
	"github.com/lockkit/lockkit/spinlock"
)

func ExampleMutex() {
	_ = func(t *testing.T) { // the body of a Test function
		locktest.Mutex(t, func() *spinlock.Ticket { return new(spinlock.Ticket) }, locktest.FIFO())
	}
}

func ExampleRWMutex() {
	_ = func(t *testing.T) { // the body of a Test function
		locktest.RWMutex(t, func() *rwlock.WriterPref { return new(rwlock.WriterPref) },
			locktest.WritersNeverStarve(), locktest.ReadersResumeAtOnce())
	}
}
