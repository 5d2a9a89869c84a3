//go:build !explore

package adaptive

import (
	"testing"

	"github.com/lockkit/lockkit/locktest"
)

func TestRWMutex(t *testing.T) {
	locktest.RWMutex(t, func() *RWMutex { return new(RWMutex) }, locktest.StarvationFree(), locktest.ReadersResumeAtOnce())
}

func TestRWFlavorSync(t *testing.T) {
	locktest.RWMutex(t, func() *syncRWMutex { return new(syncRWMutex) }, locktest.StarvationFree(), locktest.ReadersResumeAtOnce(), locktest.FatalUnlock())
}
