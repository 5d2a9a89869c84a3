package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"math"
)

//go:embed page.html
var pageSource string

func (r *Report) writeHTML(b *bytes.Buffer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"chart": chart}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(b, r)
}

// A chartedTable is a table with a bar for each ratio. All bars share one
// logarithmic axis, on which twice and half as good are equally far from 1.
// Positions are percentages of the axis.
type chartedTable struct {
	Columns []column
	Rows    []chartedRow
	Ticks   []tick
}

type chartedRow struct {
	Summary bool
	Cells   []chartedCell
}

type chartedCell struct {
	column
	Text string
	Bar  *bar
}

type bar struct {
	Class        string
	Left, Width  float64
	Lo, Interval float64
}

type tick struct {
	Label string
	At    float64
	Unity bool
}

// An axis runs from 2^lo to 2^hi.
type axis struct{ lo, hi int }

// maxDoublings keeps one outlier from flattening the other bars.
const maxDoublings = 4

func axisFor(t Table) axis {
	a := axis{-1, 1}
	for _, row := range t.Rows {
		for _, c := range row.Cells {
			if c.ratio != nil {
				doublings := max(-maxDoublings, min(math.Log2(c.ratio.Center), maxDoublings))
				a = axis{min(a.lo, int(math.Floor(doublings))), max(a.hi, int(math.Ceil(doublings)))}
			}
		}
	}
	return a
}

func (a axis) position(ratio float64) float64 {
	share := (math.Log2(ratio) - float64(a.lo)) / float64(a.hi-a.lo)
	return 100 * max(0, min(share, 1))
}

func (a axis) ticks() (ticks []tick) {
	labels := [2*maxDoublings + 1]string{"", "⅛", "¼", "½", "1×", "2", "4", "8", ""} // no room for the ends
	for n := a.lo; n <= a.hi; n++ {
		ticks = append(ticks, tick{labels[n+maxDoublings], a.position(math.Exp2(float64(n))), n == 0})
	}
	return ticks
}

func (a axis) bar(r Ratio) *bar {
	b := &bar{Class: "same", Left: a.position(min(r.Center, 1)), Lo: a.position(r.Lo)}
	b.Width = a.position(max(r.Center, 1)) - b.Left
	b.Interval = a.position(r.Hi) - b.Lo
	if r.Better() {
		b.Class = "better"
	} else if r.Worse() {
		b.Class = "worse"
	}
	return b
}

func chart(t Table) chartedTable {
	a := axisFor(t)
	charted := chartedTable{Columns: t.layout(), Ticks: a.ticks()}
	for _, row := range t.Rows {
		cells := make([]chartedCell, len(charted.Columns))
		for i, column := range charted.Columns {
			c := row.cell(i)
			cells[i] = chartedCell{column: column, Text: c.text}
			if c.ratio != nil {
				cells[i].Bar = a.bar(*c.ratio)
			}
		}
		charted.Rows = append(charted.Rows, chartedRow{row.Summary, cells})
	}
	return charted
}
