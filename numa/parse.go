package numa

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
)

const (
	cpuDir  = "sys/devices/system/cpu"
	nodeDir = "sys/devices/system/node"
)

// Parse reads a topology from Linux's sysfs. root holds sys/devices/system, as
// os.DirFS("/") does.
//
// Offline CPUs, and nodes without CPUs, are left out. A CPU that several nodes
// list goes to the first. Those that none lists form a node of their own, with the
// lowest ID that is free. So a sysfs that is missing or unreadable gives one node;
// if it does not even list the CPUs, there are runtime.NumCPU of them.
//
// A malformed file is an error that names it, and so is one that is longer than
// 128 KiB or has a CPU or node numbered above 16383.
func Parse(root fs.FS) (Topology, error) {
	if root == nil {
		return Topology{}, errors.New("lockkit: numa.Parse of a nil file system")
	}
	s := sysfs{root: root}
	online, listed := s.onlineCPUs(), s.listedNodes()
	if len(online) == 0 {
		online = allCPUs(listed)
	}
	t := Topology{Nodes: partition(online, listed), Caches: s.caches(online)}
	if s.err != nil {
		return Topology{}, s.err
	}
	if len(online) == 0 {
		return oneNode(), nil
	}
	return t, nil
}

// parseAllowed is Parse for the CPUs that the process may run on. The kernel's list of
// those reflects both its affinity and its cpuset.
func parseAllowed(root fs.FS) (Topology, error) {
	t, err := Parse(root)
	status, _ := (&sysfs{root: root}).text("proc/self/status")
	_, list, _ := strings.Cut(status, "\nCpus_allowed_list:")
	list, _, _ = strings.Cut(list, "\n")
	allowed, _ := parseList(strings.TrimSpace(list))
	// Without the list, or with one that a container has renumbered, all count.
	if part := t.within(allowed); part.Nodes != nil {
		return part, nil
	}
	return t, err
}

func (s *sysfs) onlineCPUs() []int {
	if cpus, ok := read(s, cpuDir+"/online", parseList); ok {
		if len(cpus) == 0 {
			s.reject(cpuDir+"/online", errors.New("no CPU is listed"))
		}
		return cpus
	}
	// A CPU that cannot go offline has no file to say so, or an empty one.
	return slices.DeleteFunc(s.numbered(cpuDir, "cpu"), func(cpu int) bool {
		online, ok := s.number(fmt.Sprintf("%s/cpu%d/online", cpuDir, cpu))
		return ok && online == 0
	})
}

// listedNodes returns the online nodes with whatever CPUs each claims.
func (s *sysfs) listedNodes() []Node {
	online, _ := read(s, nodeDir+"/online", parseList)
	var nodes []Node
	for _, id := range s.numbered(nodeDir, "node") {
		if _, isOnline := slices.BinarySearch(online, id); isOnline || len(online) == 0 {
			dir := fmt.Sprintf("%s/node%d/", nodeDir, id)
			nodes = append(nodes, Node{ID: id, CPUs: s.cpus(dir+"cpulist", dir+"cpumap")})
		}
	}
	return nodes
}

func allCPUs(nodes []Node) []int {
	cpus := make(map[int]bool)
	for _, node := range nodes {
		for _, cpu := range node.CPUs {
			cpus[cpu] = true
		}
	}
	return slices.Sorted(maps.Keys(cpus))
}

// partition puts each online CPU in exactly one node.
func partition(online []int, listed []Node) []Node {
	left := newUnclaimed(online)
	var nodes []Node
	for _, node := range listed {
		if cpus := left.claim(node.CPUs); cpus != nil {
			nodes = append(nodes, Node{ID: node.ID, CPUs: cpus})
		}
	}
	if strays := left.claim(online); strays != nil {
		id := 0
		for id < len(nodes) && nodes[id].ID == id {
			id++
		}
		nodes = slices.Insert(nodes, id, Node{ID: id, CPUs: strays})
	}
	return nodes
}

// caches asks only one CPU of each group, which spares most of the reading.
func (s *sysfs) caches(online []int) [][]int {
	left := newUnclaimed(online)
	var groups [][]int
	for _, cpu := range online {
		if !left[cpu] {
			continue
		}
		if sharers := s.lastLevelCache(cpu); slices.Contains(sharers, cpu) {
			groups = append(groups, left.claim(sharers))
		}
	}
	slices.SortFunc(groups, slices.Compare)
	return groups
}

// lastLevelCache returns the CPUs that share cpu's outermost cache of data.
func (s *sysfs) lastLevelCache(cpu int) []int {
	caches := fmt.Sprintf("%s/cpu%d/cache", cpuDir, cpu)
	last, highest := "", 0
	for _, index := range s.numbered(caches, "index") {
		dir := fmt.Sprintf("%s/index%d/", caches, index)
		level, _ := s.number(dir + "level")
		if kind, _ := s.text(dir + "type"); level > highest && kind != "Instruction" {
			last, highest = dir, level
		}
	}
	if last == "" {
		return nil
	}
	return s.cpus(last+"shared_cpu_list", last+"shared_cpu_map")
}
