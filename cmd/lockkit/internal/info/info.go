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
			rwChoiceTable(m),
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

var typicalRWLoads = []struct {
	name   string
	sample adaptive.RWSample
}{
	{"settings that are seldom read", adaptive.RWSample{WriteShare: 0.001, ReadHold: 50 * time.Nanosecond, Interval: time.Millisecond}},
	{"a routing table", adaptive.RWSample{WriteShare: 0.0001, ReadHold: 50 * time.Nanosecond, Interval: 100 * time.Nanosecond}},
	{"a cache that often misses", adaptive.RWSample{WriteShare: 0.1, Waiters: 1, ReadHold: 200 * time.Nanosecond, Interval: 500 * time.Nanosecond}},
	{"an index, scanned under the lock", adaptive.RWSample{WriteShare: 0.2, Waiters: 2, Readers: 3, ReadHold: time.Millisecond, Interval: 300 * time.Microsecond}},
}

func choiceTable(m adaptive.Machine) report.Table {
	t := choices{Table: report.Table{Title: "What the chooser picks here", Columns: []string{"load", "held for", "waiters", "flavor", "why"}}}
	t.Caption = "sync is the standard lock. Where an adaptive.Mutex's Stats say sync, its own waiters sleep at once.\n"
	for _, load := range typicalLoads {
		choice := adaptive.Choose(m, load.sample)
		t.Add(report.Text(load.name), report.Nanoseconds(float64(load.sample.Hold)), report.Number("%g", load.sample.Waiters),
			report.Text(choice.Flavor.String()), t.footnote(choice.Reason))
	}
	return t.Table
}

func rwChoiceTable(m adaptive.Machine) report.Table {
	t := choices{Table: report.Table{Title: "And for reader-writer locks", Columns: []string{"load", "read for", "writes", "flavor", "why"}}}
	for _, load := range typicalRWLoads {
		choice := adaptive.ChooseRW(m, load.sample)
		t.Add(report.Text(load.name), report.Nanoseconds(float64(load.sample.ReadHold)), report.Number("%g%%", 100*load.sample.WriteShare),
			report.Text(choice.Flavor.String()), t.footnote(choice.Reason))
	}
	return t.Table
}

// choices is a table that numbers its reasons, which are too long for a column.
type choices struct {
	report.Table
	reasons []string
}

func (t *choices) footnote(reason string) report.Cell {
	if !slices.Contains(t.reasons, reason) {
		t.reasons = append(t.reasons, reason)
		t.Notes = append(t.Notes, fmt.Sprintf("(%d) %s", len(t.reasons), reason))
	}
	return report.Number("(%d)", slices.Index(t.reasons, reason)+1)
}
