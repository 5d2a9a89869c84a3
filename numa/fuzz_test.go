package numa_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/numa"
)

func checkWellFormed(t *testing.T, topology numa.Topology) {
	t.Helper()
	// Placement rejects empty nodes, and CPUs that are in two.
	if _, err := topology.Placement(); err != nil {
		t.Fatalf("%v: %v", topology, err)
	}
	ungrouped := map[int]bool{}
	for i, node := range topology.Nodes {
		if !slices.IsSorted(node.CPUs) || i > 0 && node.ID <= topology.Nodes[i-1].ID {
			t.Fatalf("%v is out of order", topology)
		}
		for _, cpu := range node.CPUs {
			ungrouped[cpu] = true
		}
	}
	for _, cpu := range slices.Concat(topology.Caches...) {
		if !ungrouped[cpu] {
			t.Fatalf("%v: CPU %d is in no node, or in two caches", topology, cpu)
		}
		delete(ungrouped, cpu)
	}
}

func allCPUs(topology numa.Topology) (cpus []int) {
	for _, node := range topology.Nodes {
		cpus = append(cpus, node.CPUs...)
	}
	slices.Sort(cpus)
	return cpus
}

func checkParse(t *testing.T, online, list, mask, sharers string) {
	topology, err := numa.Parse(files{
		"cpu/online":                            online,
		"node/node1/cpulist":                    list,
		"node/node3/cpumap":                     mask,
		"cpu/cpu1/cache/index3/level":           "3",
		"cpu/cpu1/cache/index3/shared_cpu_list": sharers,
	}.root())
	if err != nil {
		if !strings.Contains(err.Error(), system) {
			t.Fatalf("the error names no file: %v", err)
		}
		return
	}
	checkWellFormed(t, topology)
	checkWellFormed(t, topology.ByCache())
	want := allCPUs(mustParse(t, files{"cpu/online": online}.root()))
	if !slices.Equal(allCPUs(topology), want) || !slices.Equal(allCPUs(topology.ByCache()), want) {
		t.Fatalf("%v does not have exactly the online CPUs, %v", topology, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("0-7\n", "0-3\n", "f0\n", "0-1\n")
	f.Add("0-3,64\n\x00", "\n", "1,00000000,00000006", "1,64,70")
	f.Add("1-4294967296", "3-1", "0x", ",")
	f.Fuzz(checkParse)
}

// TestParseRandom is the fuzz target, on inputs from a fixed seed.
func TestParseRandom(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	join := func(items ...string) string {
		picked := make([]string, 1+random.IntN(3))
		for i := range picked {
			picked[i] = items[random.IntN(len(items))]
		}
		return strings.Join(picked, ",")
	}
	list := func() string {
		return join("0", "1", "2", "5", "33", "0-3", "1-2", "2-9", "1-1", "30-40", "0-40", " 7", "\n", "9-2")
	}
	for range 300 {
		checkParse(t, list(), list(), join("0", "1", "6", "ff", "0000f00f", "ffffffff", "g"), list())
	}
}
