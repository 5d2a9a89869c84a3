package bench

import (
	"fmt"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// A comparison fills tables with the ratios of some locks to another.
type comparison struct {
	measures []measure
	locks    []workload.Contender
	base     workload.Contender
}

// columns returns labels, and then a heading for each measure.
func (c comparison) columns(labels ...string) []string {
	return append(labels, namesOf(c.measures, func(m measure) string { return m.heading })...)
}

// row returns labels, and then lock's mean over results in each measure.
func (c comparison) row(results outcomes, lock workload.Contender, labels ...report.Cell) []report.Cell {
	for _, m := range c.measures {
		labels = append(labels, results.ratio(m, lock, c.base).Cell())
	}
	return labels
}

// table returns an empty table for addMeans and addWorst.
func (c comparison) table(title string) report.Table {
	return report.Table{Title: title, Columns: append(c.columns("cells", "lock"), "where")}
}

// addMeans adds a row for each lock that ran any of results.
func (c comparison) addMeans(t *report.Table, title string, results outcomes) {
	last := ""
	for _, lock := range c.locks {
		ran := results.ranBy(lock)
		if len(ran) == 0 {
			continue
		}
		var label report.Cell
		if text := fmt.Sprintf("%s (%d)", title, len(ran)); text != last {
			label, last = report.Text(text), text
		}
		t.Add(append(c.row(ran, lock, label, report.Text(lock.Name)), report.Cell{})...)
	}
}

// addWorst adds a row for each lock with its worst figure in each measure.
func (c comparison) addWorst(t *report.Table, results outcomes) {
	label := report.Text("  worst")
	for _, lock := range c.locks {
		where := results.worst(c.measures[0], lock, c.base)
		if len(where) == 0 || len(results.ranBy(lock)) == 1 {
			continue
		}
		row := []report.Cell{label, report.Text(lock.Name)}
		for _, m := range c.measures {
			row = append(row, results.worst(m, lock, c.base).ratio(m, lock, c.base).Cell())
		}
		t.Add(append(row, report.Text(where[0].String()))...)
		label = report.Cell{}
	}
}

// summary returns the mean and the worst of each headline.
func (c comparison) summary(title string, results outcomes, headlines ...workload.Headline) report.Table {
	t := c.table(title)
	for _, h := range headlines {
		c.addMeans(&t, h.Title, results.where(h.Covers))
		c.addWorst(&t, results.where(h.Covers))
	}
	return withoutEmptyColumns(t)
}

var topics = [...]struct {
	title    string
	measures []measure
}{
	workload.Speed:       {"Summary", mainMeasures},
	workload.Bill:        {"What a CPU second buys", []measure{perCPUSecond, product}},
	workload.LongestWait: {"The longest wait", []measure{longestWait}},
	workload.ReadWait:    {"A read's median wait", []measure{readSpeed}},
}

// summaries returns the kind's headline figures, and those of the flavors.
func (p *Plan) summaries(results outcomes) (tables []report.Table) {
	base := p.baseline()
	for i, topic := range topics {
		headlines := slices.DeleteFunc(slices.Clone(p.kind.Headlines), func(h workload.Headline) bool { return h.Topic != workload.Topic(i) })
		tables = append(tables, comparison{topic.measures, p.subjects(), base}.summary(topic.title, results, headlines...))
	}
	if channel, ok := p.withRole(workload.FIFOPeer); ok {
		fifo := slices.DeleteFunc(slices.Clone(p.locks), func(lock workload.Contender) bool { return !lock.FIFO })
		contended := workload.Headline{Title: "contended", Covers: workload.Cell.Contended}
		tables = append(tables, comparison{[]measure{{"vs channel", cost, false}}, fifo, channel}.summary("FIFO flavors against a channel", results, contended))
	}
	return tables
}
