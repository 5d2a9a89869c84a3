//go:build !lockkit_explore

package numa_test

import (
	"fmt"
	"log"
	"sync"
	"testing/fstest"

	"github.com/lockkit/lockkit/numa"
)

func ExampleCohort() {
	var (
		mu    numa.Cohort // the zero value suits this machine
		total int
		wg    sync.WaitGroup
	)
	for i := range 100 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			total += i
		})
	}
	wg.Wait()
	fmt.Println(total)
	// Output: 4950
}

func ExampleParse() {
	// For this machine, pass os.DirFS("/") or call Host.
	topology, err := numa.Parse(fstest.MapFS{
		"sys/devices/system/cpu/online":         {Data: []byte("0-5\n")},
		"sys/devices/system/node/node0/cpulist": {Data: []byte("0-3\n")},
		"sys/devices/system/node/node8/cpulist": {Data: []byte("4-7\n")},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, node := range topology.Nodes {
		fmt.Println("node", node.ID, node.CPUs)
	}
	// Output:
	// node 0 [0 1 2 3]
	// node 8 [4 5]
}

// A lock can stay on one chiplet of a processor that is a single node.
func ExampleTopology_ByCache() {
	socket := numa.Topology{ // or numa.Host()
		Nodes:  []numa.Node{{ID: 0, CPUs: []int{0, 1, 2, 3}}},
		Caches: [][]int{{0, 1}, {2, 3}},
	}
	chiplets, err := socket.ByCache().Placement()
	if err != nil {
		log.Fatal(err)
	}
	mu := numa.Cohort{Placement: chiplets, MaxHandOvers: 16}
	mu.Lock()
	defer mu.Unlock()
	fmt.Println(chiplets.Nodes(), "cohorts")
	// Output: 2 cohorts
}

func ExampleNewPlacement() {
	// A test can put every caller wherever it likes.
	remote := numa.NewPlacement(2, func() int { return 1 })
	hbo, rh := numa.HBO{Placement: remote}, numa.RH{Placement: remote}
	fmt.Println(hbo.TryLock(), rh.TryLock(), rh.TryLock())
	// Output: true true false
}
