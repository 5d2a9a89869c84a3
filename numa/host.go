//go:build !explore

package numa

import (
	"os"
	"runtime"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/race"
)

var hostTopology = sync.OnceValue(func() Topology {
	if runtime.GOOS == "linux" {
		if t, err := Parse(os.DirFS("/")); err == nil {
			return t
		}
	}
	return oneNode()
})

var hostPlacement = sync.OnceValue(func() Placement {
	p, err := hostTopology().Placement()
	if err != nil {
		p = Placement{nodes: 1} // more CPUs than a topology may have
	}
	hostNodes.Store(uint32(p.nodes))
	return p
})

// hostNodes is 0 until hostPlacement has run.
var hostNodes atomics.Uint32

// hostKnownToBeNUMA never reads sysfs.
func hostKnownToBeNUMA() bool { return race.Peek32(&hostNodes) > 1 }
