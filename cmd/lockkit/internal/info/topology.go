package info

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/numa"
)

// drawTopology draws each node, with the last-level caches of its CPUs below it.
// The caches are numbered, because one can span nodes.
func drawTopology(t numa.Topology) string {
	var b strings.Builder
	for i, node := range t.Nodes {
		branch, trunk := fork(i, len(t.Nodes))
		fmt.Fprintf(&b, "%snode %d: %s\n", branch, node.ID, cpuList(node.CPUs))
		var groups []string
		for number, cache := range t.Caches {
			here := slices.DeleteFunc(slices.Clone(cache), func(cpu int) bool {
				_, found := slices.BinarySearch(node.CPUs, cpu)
				return !found
			})
			if len(here) > 0 {
				groups = append(groups, fmt.Sprintf("last-level cache %d: %s", number, cpuList(here)))
			}
		}
		for j, group := range groups {
			twig, _ := fork(j, len(groups))
			fmt.Fprintf(&b, "%s%s%s\n", trunk, twig, group)
		}
	}
	return b.String()
}

// fork returns the lines that lead to branch i of n, and those that pass below it.
func fork(i, n int) (branch, below string) {
	if i == n-1 {
		return "└─ ", "   "
	}
	return "├─ ", "│  "
}

// cpuList writes ascending CPU numbers as in "CPUs 0-3,8".
func cpuList(cpus []int) string {
	if len(cpus) == 1 {
		return fmt.Sprint("CPU ", cpus[0])
	}
	var ranges []string
	for len(cpus) > 0 {
		n := 1
		for n < len(cpus) && cpus[n] == cpus[0]+n {
			n++
		}
		span := fmt.Sprint(cpus[0])
		if n > 1 {
			span += fmt.Sprint("-", cpus[n-1])
		}
		ranges, cpus = append(ranges, span), cpus[n:]
	}
	return "CPUs " + strings.Join(ranges, ",")
}
