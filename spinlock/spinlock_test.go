//go:build !lockkit_explore

package spinlock_test

import (
	"testing"

	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/spinlock"
)

func TestTAS(t *testing.T) {
	locktest.Mutex(t, func() *spinlock.TAS { return new(spinlock.TAS) }, locktest.StarvationFree(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestTTAS(t *testing.T) {
	locktest.Mutex(t, func() *spinlock.TTAS { return new(spinlock.TTAS) }, locktest.StarvationFree(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestBackoff(t *testing.T) {
	locktest.Mutex(t, func() *spinlock.Backoff { return new(spinlock.Backoff) }, locktest.StarvationFree(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestTicket(t *testing.T) {
	locktest.Mutex(t, func() *spinlock.Ticket { return new(spinlock.Ticket) }, locktest.FIFO(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}
