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

var hostNodes atomics.Uint32

// knownHostNodes returns 0 until hostPlacement has run.
func knownHostNodes() int { return int(race.Peek32(&hostNodes)) }
