//go:build !lockkit_explore

package queuelock_test

import (
	"testing"

	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/queuelock"
)

func TestAnderson(t *testing.T) {
	locktest.Mutex(t, func() *queuelock.Anderson { return new(queuelock.Anderson) }, locktest.FIFO(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestMCS(t *testing.T) {
	locktest.Mutex(t, func() *queuelock.MCS { return new(queuelock.MCS) }, locktest.FIFO(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestK42(t *testing.T) {
	locktest.Mutex(t, func() *queuelock.K42 { return new(queuelock.K42) }, locktest.FIFO(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestCLH(t *testing.T) {
	locktest.Mutex(t, func() *queuelock.CLH { return new(queuelock.CLH) }, locktest.FIFO(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}
