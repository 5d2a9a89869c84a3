//go:build !lockkit_explore

package numa

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/lockkit/lockkit/internal/verify/eventually"
	"github.com/lockkit/lockkit/locktest"
)

// withUnknownHost runs f on each lock, with a host that read has yet to describe.
func withUnknownHost(read func() Placement, f func(locktest.Locker)) {
	placement := hostPlacement
	placement()
	nodes, table := hostNodes.Load(), hostTable
	defer func() {
		hostPlacement, hostTable = placement, table
		hostNodes.Store(nodes)
	}()
	for _, l := range []locktest.Locker{new(Cohort), new(HBO), new(RH)} {
		hostPlacement = sync.OnceValue(read)
		hostNodes.Store(0)
		hostAsked.Store(false)
		f(l)
	}
}

func TestUncontendedLocksLeaveSysfsAlone(t *testing.T) {
	withUnknownHost(func() Placement { return Placement{nodes: 1} }, func(l locktest.Locker) {
		l.Lock()
		l.TryLock()
		l.Unlock()
		l.TryLock()
		l.Unlock()
		_ = l.LockContext(context.Background())
		l.Unlock()
		if hostAsked.Load() {
			t.Errorf("%T asked for the topology", l)
		}
	})
}

func TestContendedLocksDoNotWaitForSysfs(t *testing.T) {
	files := make(chan Topology)
	withUnknownHost(func() Placement { return publish(<-files) }, func(l locktest.Locker) {
		sections := 0
		contend := func(meanwhile func()) {
			var all sync.WaitGroup
			l.Lock()
			for range 4 {
				all.Go(func() {
					for range 100 {
						l.Lock()
						sections++
						runtime.Gosched()
						l.Unlock()
					}
				})
			}
			runtime.Gosched()
			meanwhile()
			l.Unlock()
			all.Wait()
		}
		contend(func() { eventually.True(t, "a waiter to ask", hostAsked.Load) })
		contend(func() { files <- Topology{Nodes: []Node{{CPUs: []int{1}}, {ID: 1, CPUs: []int{0}}}} })
		if nodes := (Placement{}).Nodes(); sections != 800 || nodes != 2 || (Placement{}).resolve().nodes != 2 {
			t.Errorf("%T: %d sections, and %d nodes", l, sections, nodes)
		}
	})
}

func TestHostLeavesOutForbiddenCPUs(t *testing.T) {
	const whole = "{[{0 [0 1]} {1 [2 3]}] [[0 2] [1 3]]}"
	root := fstest.MapFS{}
	for name, text := range map[string]string{
		"cpu/online": "0-3", "node/node0/cpulist": "0-1", "node/node1/cpulist": "2-3",
		"cpu/cpu0/cache/index0/level": "3", "cpu/cpu0/cache/index0/shared_cpu_list": "0,2",
		"cpu/cpu1/cache/index0/level": "3", "cpu/cpu1/cache/index0/shared_cpu_list": "1,3",
	} {
		root["sys/devices/system/"+name] = &fstest.MapFile{Data: []byte(text)}
	}
	for allowed, want := range map[string]string{
		"0-255": whole, "": whole, "8-9": whole, "all": whole,
		"3":   "{[{1 [3]}] [[3]]}",
		"1-2": "{[{0 [1]} {1 [2]}] [[1] [2]]}",
	} {
		status := "Name:\tx\nCpus_allowed:\tf\nCpus_allowed_list:\t" + allowed + "\nMems_allowed_list:\t0\n"
		root["proc/self/status"] = &fstest.MapFile{Data: []byte(status)}
		if got, err := parseAllowed(root); err != nil || fmt.Sprint(got) != want {
			t.Errorf("with CPUs %q: %v, %v; want %s", allowed, got, err, want)
		}
	}
}
