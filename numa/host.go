//go:build !lockkit_explore

package numa

import (
	"os"
	"runtime"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
)

var hostTopology = sync.OnceValue(func() Topology {
	if runtime.GOOS == "linux" {
		if t, err := parseAllowed(os.DirFS("/")); err == nil {
			return t
		}
	}
	return oneNode()
})

// hostPlacement waits for the files that describe the host.
var hostPlacement = sync.OnceValue(func() Placement { return publish(hostTopology()) })

// What the locks know of the host. They read it unseen by the race detector, for
// which it would order them all after the goroutine that asked first.
var (
	hostAsked atomics.HiddenBool
	hostNodes atomics.HiddenUint32 // 0 until hostTable is there
	hostTable nodeTable

	locateOnHost = nodeOnHost
)

//go:norace
func nodeOnHost() int { return hostTable.callersNode() }

func publish(t Topology) Placement {
	nodes := len(t.Nodes)
	table, err := t.table()
	if err != nil {
		nodes = 1 // more CPUs than a topology may have
	}
	hostTable = table
	hostNodes.Store(uint32(nodes))
	return Placement{nodes, &locateOnHost}
}

func knownHostNodes() int { return int(hostNodes.Load()) }

// hostPlacementNow never waits. It has a goroutine read the files, and answers with
// one node until that is done.
func hostPlacementNow() Placement {
	nodes := knownHostNodes()
	if nodes == 0 && !hostAsked.Swap(true) {
		go hostPlacement()
	}
	return Placement{max(nodes, 1), &locateOnHost}
}
