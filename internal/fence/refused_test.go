//go:build !lockkit_explore && linux && !android && amd64 && !race && !purego

package fence_test

import (
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/locktest"
)

func TestLocksWhenRefused(t *testing.T) {
	fence.InChildProcess(t, func() {
		fence.RefuseMembarrier(t)
		locktest.Mutex(t, func() *adaptive.Mutex { return new(adaptive.Mutex) }, locktest.StarvationFree())
	})
}
