//go:build !explore

package numa

import (
	"context"
	"testing"

	"github.com/lockkit/lockkit/locktest"
)

func TestUncontendedLocksLeaveSysfsAlone(t *testing.T) {
	placement, nodes := hostPlacement, hostNodes.Swap(0)
	defer func() {
		hostPlacement = placement
		hostNodes.Store(nodes)
	}()
	for _, l := range []locktest.Locker{new(Cohort), new(HBO), new(RH)} {
		hostPlacement = func() Placement {
			t.Errorf("%T asked for the topology", l)
			return Placement{nodes: 1}
		}
		l.Lock()
		l.TryLock()
		l.Unlock()
		l.TryLock()
		l.Unlock()
		_ = l.LockContext(context.Background())
		l.Unlock()
	}
}
