package numa_test

import (
	"io/fs"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/numa"
)

// Most of these are the quirks of real machines, in small.
var machines = map[string]struct {
	files files
	nodes map[int][]int
}{
	"no node directory": {
		files{"cpu/online": "0-1\n"},
		map[int][]int{0: {0, 1}},
	},
	"CPUs dealt round-robin": {
		files{"cpu/online": "0-3\n", "node/node0/cpulist": "0,2\n", "node/node1/cpulist": "1,3\n"},
		map[int][]int{0: {0, 2}, 1: {1, 3}},
	},
	"sparse IDs that sort differently as text": {
		files{"cpu/online": "0-2\n", "node/online": "2,10,100\n", "node/node2/cpulist": "0\n", "node/node10/cpulist": "1\n", "node/node100/cpulist": "2\n"},
		map[int][]int{2: {0}, 10: {1}, 100: {2}},
	},
	"every node claims every CPU": {
		files{"cpu/online": "0-3\n", "node/node0/cpulist": "0-3\n", "node/node1/cpulist": "0-3\n"},
		map[int][]int{0: span(0, 3)},
	},
	"files end in a NUL": {
		files{"cpu/online": "0-1\n\x00", "node/online": "0-1\n\x00\n", "node/node0/cpulist": "0\n\x00", "node/node1/cpumap": "2\n\x00"},
		map[int][]int{0: {0}, 1: {1}},
	},
	"empty files": {
		files{
			"cpu/cpu0/online": "", "cpu/cpu1/online": "\n", "cpu/cpu2/online": "0\n", "cpu/cpu0/cache/index0/level": "",
			"node/online": "", "node/node0/cpulist": "0\n", "node/node3/cpulist": "", "node/node3/cpumap": "6\n",
		},
		map[int][]int{0: {0}, 3: {1}},
	},
	"masks only, and no list of online CPUs": {
		files{
			"cpu/cpu0/uevent": "", "cpu/cpu1/online": "0\n", "cpu/cpu31/online": "1\n", "cpu/cpu32/uevent": "", "cpu/cpufreq/boost": "1\n",
			"node/node0/cpumap": "00000000,80000003\n", "node/node4/cpumap": "0001,00000000\n", "node/possible": "0-4\n",
		},
		map[int][]int{0: {0, 31}, 4: {32}},
	},
	"nodes without CPUs, and lists that name offline ones": {
		files{"cpu/online": "0-1,8-9\n", "node/node0/cpulist": "0-7\n", "node/node8/cpulist": "8-15\n", "node/node250/cpulist": "\n"},
		map[int][]int{0: {0, 1}, 8: {8, 9}},
	},
	"node 0 is offline but its CPUs are not": {
		files{"cpu/online": "2-5\n", "node/online": "1\n", "node/node1/cpulist": "1,3,5,7\n"},
		map[int][]int{0: {2, 4}, 1: {3, 5}},
	},
	"an offline node still has a directory": {
		files{"cpu/online": "0-2\n", "node/online": "0,2\n", "node/node0/cpulist": "0\n", "node/node2/cpulist": "1\n", "node/node7/cpulist": "2\n"},
		map[int][]int{0: {0}, 1: {2}, 2: {1}},
	},
	"no CPU directory": {
		files{"node/node0/cpulist": "0-1\n", "node/node1/cpulist": "2\n"},
		map[int][]int{0: {0, 1}, 1: {2}},
	},
	"a copy that has been edited": {
		files{"cpu/online": "\ufeff4, 0 - 2,1-3 \r\n"},
		map[int][]int{0: span(0, 4)},
	},
	"the highest CPU, many times over": {
		files{"cpu/online": strings.Repeat("0-16383,", 10000) + "16383"},
		map[int][]int{0: span(0, 16383)},
	},
}

func mustParse(t *testing.T, root fs.FS) numa.Topology {
	t.Helper()
	topology, err := numa.Parse(root)
	if err != nil {
		t.Fatal(err)
	}
	checkWellFormed(t, topology)
	return topology
}

func checkNodes(t *testing.T, topology numa.Topology, want map[int][]int) {
	t.Helper()
	got := map[int][]int{}
	for _, node := range topology.Nodes {
		got[node.ID] = node.CPUs
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("nodes are %v, want %v", got, want)
	}
}

func TestParse(t *testing.T) {
	for name, m := range machines {
		t.Run(name, func(t *testing.T) { checkNodes(t, mustParse(t, m.files.root()), m.nodes) })
	}
}

func TestParseWithoutSysfs(t *testing.T) {
	twoNodes := machines["CPUs dealt round-robin"].files.root()
	unknown := map[int][]int{0: span(0, runtime.NumCPU()-1)}
	checkNodes(t, mustParse(t, files{}.root()), unknown)
	checkNodes(t, mustParse(t, forbidding{twoNodes, "sys"}), unknown)
	checkNodes(t, mustParse(t, forbidding{twoNodes, "node"}), map[int][]int{0: span(0, 3)})
	checkNodes(t, mustParse(t, forbidding{twoNodes, "cpulist"}), map[int][]int{0: span(0, 3)})
	if _, err := numa.Parse(nil); err == nil {
		t.Error("Parse(nil) succeeded")
	}
}

func TestParseCaches(t *testing.T) {
	topology := mustParse(t, files{
		"cpu/online": "0-6", "node/node0/cpulist": "0-2", "node/node5/cpulist": "3-6",

		"cpu/cpu0/cache/index0/level": "1", "cpu/cpu0/cache/index0/shared_cpu_list": "0",
		"cpu/cpu0/cache/index1/level": "3", "cpu/cpu0/cache/index1/shared_cpu_list": "0-1,9",
		"cpu/cpu0/cache/index2/level": "2", "cpu/cpu0/cache/index2/shared_cpu_list": "0",

		"cpu/cpu2/cache/index3/level": "3", "cpu/cpu2/cache/index3/shared_cpu_map": "0000,0000000c",

		"cpu/cpu4/cache/index0/level": "1", "cpu/cpu4/cache/index0/shared_cpu_list": "4-5", "cpu/cpu4/cache/index0/type": "Instruction\n",
		"cpu/cpu4/cache/index1/level": "1", "cpu/cpu4/cache/index1/shared_cpu_list": "4", "cpu/cpu4/cache/index1/type": "Data\n",
	}.root())
	if want := [][]int{{0, 1}, {2, 3}, {4}}; !reflect.DeepEqual(topology.Caches, want) {
		t.Errorf("caches are %v, want %v", topology.Caches, want)
	}
	checkNodes(t, topology.ByCache(), map[int][]int{0: {0, 1}, 1: {2}, 2: {3}, 3: {4}, 4: {5, 6}})
}

func TestParseNamesTheMalformedFile(t *testing.T) {
	const cache = "cpu/cpu0/cache/index0/"
	for _, c := range []struct{ file, content, cause string }{
		{"cpu/online", "", "no CPU"},
		{"cpu/online", "0-4294967295", "above the limit"},
		{"cpu/online", "16384", "above the limit"},
		{"cpu/online", "0-" + strings.Repeat("9", 1000), "above the limit"},
		{"cpu/online", strings.Repeat("0,", 1<<16) + "0", "longer than"},
		{"cpu/online", "3-1", "backwards"},
		{"cpu/online", "-1", "not a decimal"},
		{"cpu/online", "0-1-2", "not a decimal"},
		{"cpu/online", "0,,1", "not a decimal"},
		{"cpu/online", "0\n1", "not a decimal"},
		{"cpu/online", "1\x002\x00", "not a decimal"},
		{"node/online", "all", "not a decimal"},
		{"node/node0/cpulist", "0-x", "not a decimal"},
		{"node/node0/cpumap", "fg", "not a hexadecimal"},
		{"node/node0/cpumap", "100000000", "not a hexadecimal"},
		{"node/node0/cpumap", "1" + strings.Repeat(",0", 512), "above the limit"},
		{"node/node99999999999999999999", "", "above the limit"},
		{cache + "level", "L3", "not a decimal"},
		{cache + "shared_cpu_list", "0-99999", "above the limit"},
		{cache + "shared_cpu_map", "0x1", "not a hexadecimal"},
	} {
		f := files{"cpu/online": "0-1", cache + "level": "3"}
		f[c.file] = c.content
		topology, err := numa.Parse(f.root())
		if err == nil || topology.Nodes != nil {
			t.Errorf("%s = %.20q: got %v, %v; want only an error", c.file, c.content, topology, err)
		} else if text := err.Error(); !strings.Contains(text, system+c.file) || !strings.Contains(text, c.cause) || len(text) > 300 {
			t.Errorf("%s = %.20q: error %q; want a short one with the file's name and %q", c.file, c.content, err, c.cause)
		}
	}
}
