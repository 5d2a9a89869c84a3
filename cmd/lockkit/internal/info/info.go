// Package info describes the machine and the flavors, for "lockkit info".
package info

import (
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/numa"
)

// Write describes this machine, the flavors and the chooser's picks.
func Write(w io.Writer) error {
	m := adaptive.Detect()
	r := report.Report{
		Title: "Machine",
		Facts: []report.Fact{
			{Key: "go", Value: fmt.Sprintf("%s %s/%s", runtime.Version(), runtime.GOOS, runtime.GOARCH)},
			{Key: "usable cores", Value: fmt.Sprintf("%d (%d CPUs, GOMAXPROCS %d)", m.Cores, m.CPUs, m.Procs)},
			{Key: "NUMA nodes", Value: fmt.Sprint(m.Nodes)},
			{Key: "cache line", Value: fmt.Sprintf("%d bytes", m.CacheLine)},
		},
		Tables: []report.Table{
			{Title: "Topology", Caption: drawTopology(numa.Host())},
			flavorTable("Mutex flavors", adaptive.Flavors()),
			flavorTable("Reader-writer flavors", adaptive.RWFlavors()),
			flavorTable("Barrier flavors", adaptive.BarrierFlavors()),
			choiceTable(m),
		},
	}
	return r.Write(w, report.FormatText)
}

func flavorTable(title string, flavors []adaptive.Info) report.Table {
	t := report.Table{Title: title, Columns: []string{"name", "what it is"}}
	if slices.ContainsFunc(flavors, func(f adaptive.Info) bool { return f.FIFO }) {
		t.Columns = []string{"name", "order", "what it is"}
	}
	for _, f := range flavors {
		row := []report.Cell{report.Text(f.Name)}
		if f.FIFO {
			row = append(row, report.Text("FIFO"))
		} else if len(t.Columns) > 2 {
			row = append(row, report.Cell{})
		}
		t.Add(append(row, report.Text(f.Summary))...)
	}
	return t
}

var typicalLoads = []struct {
	name   string
	sample adaptive.Sample
}{
	{"a field that is rarely contended", adaptive.Sample{Waiters: 0.01, Hold: 50 * time.Nanosecond, Interval: 10 * time.Microsecond}},
	{"a hot counter", adaptive.Sample{Waiters: 7, Hold: 20 * time.Nanosecond, Interval: 80 * time.Nanosecond}},
	{"a cache, with work between lookups", adaptive.Sample{Waiters: 1, Hold: 300 * time.Nanosecond, Interval: time.Microsecond}},
	{"a busy index", adaptive.Sample{Waiters: 6, Hold: 3 * time.Microsecond, Interval: 4 * time.Microsecond}},
	{"a file, written under the lock", adaptive.Sample{Waiters: 4, Hold: time.Millisecond, Interval: time.Millisecond}},
}

// choiceTable numbers the reasons, which are too long for a column.
func choiceTable(m adaptive.Machine) report.Table {
	t := report.Table{Title: "What the chooser picks here", Columns: []string{"load", "held for", "waiters", "flavor", "why"}}
	var reasons []string
	for _, load := range typicalLoads {
		choice := adaptive.Choose(m, load.sample)
		if !slices.Contains(reasons, choice.Reason) {
			reasons = append(reasons, choice.Reason)
			t.Notes = append(t.Notes, fmt.Sprintf("(%d) %s", len(reasons), choice.Reason))
		}
		t.Add(report.Text(load.name), report.Nanoseconds(float64(load.sample.Hold)), report.Number("%g", load.sample.Waiters),
			report.Text(choice.Flavor.String()), report.Number("(%d)", slices.Index(reasons, choice.Reason)+1))
	}
	return t
}
