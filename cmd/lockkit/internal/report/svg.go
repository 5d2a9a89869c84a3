package report

import (
	"bytes"
	"fmt"
	"html"
)

// The layout of the image, in pixels.
const (
	svgMargin  = 16
	labelWidth = 200
	panelWidth = 216 // an axis, then its figures
	axisWidth  = 140
	rowHeight  = 16
	headHeight = 104
)

const svgStyle = `
svg { --page: #fff; --ink: #1b1f24; --faint: #59626d; --rule: #dde1e6; --same: #b4bbc4; }
@media (prefers-color-scheme: dark) { svg { --page: #14171b; --ink: #e6e9ed; --faint: #9ba5b0; --rule: #30363e; --same: #59626d; } }
text { fill: var(--ink, #1b1f24); font: 11px system-ui, sans-serif; }
.title { font-size: 16px; } .title, .bold { font-weight: 600; } .faint { fill: var(--faint, #59626d); }
.middle { text-anchor: middle; } .end { text-anchor: end; }
.page { fill: var(--page, #fff); } .rule { fill: var(--rule, #dde1e6); } .spread { fill: var(--ink, #1b1f24); }
.better { fill: #2f7ed8; } .worse { fill: #dd6b20; } .same { fill: var(--same, #b4bbc4); }
`

// A drawing is the inside of an SVG image.
type drawing struct{ bytes.Buffer }

func (d *drawing) text(class string, x, y float64, s string) {
	fmt.Fprintf(d, "<text class=%q x=\"%.1f\" y=\"%.1f\">%s</text>\n", class, x, y, html.EscapeString(oneLine(s)))
}

func (d *drawing) rect(class string, x, y, width, height float64) {
	fmt.Fprintf(d, "<rect class=%q x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>\n", class, x, y, width, height)
}

// SVG draws r.Chart as an image that needs nothing else. The chart's first column
// labels the rows, and each other one holds ratios and becomes a panel of bars.
func (r *Report) SVG() []byte {
	t := r.Chart
	tops, bottom := make([]float64, len(t.Rows)), float64(headHeight)
	for i, row := range t.Rows {
		if row.Summary && i > 0 {
			bottom += rowHeight / 2
		}
		tops[i], bottom = bottom, bottom+rowHeight
	}
	panels := max(len(t.Columns)-1, 0)
	w, h := float64(2*svgMargin+labelWidth+panels*panelWidth), bottom+svgMargin

	var d drawing
	fmt.Fprintf(&d, `<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" viewBox="0 0 %[1]g %[2]g" role="img">`, w, h)
	fmt.Fprintf(&d, "\n<title>%s</title>\n<style>%s</style>\n", html.EscapeString(oneLine(t.Title)), svgStyle)
	d.rect("page", 0, 0, w, h)
	d.text("title", svgMargin, 26, t.Title)
	d.text("faint", svgMargin, 44, r.factLine())
	d.text("faint", svgMargin, 59, "Blue is better, orange worse, grey within the noise. A line is the spread over the rounds. The axes are logarithmic.")
	for i, row := range t.Rows {
		d.text(weight(row), svgMargin, tops[i]+12, row.cell(0).text)
	}
	for column, heading := range t.Columns {
		if column == 0 {
			d.text("faint", svgMargin, headHeight-6, heading)
			continue
		}
		d.panel(t, column, float64(svgMargin+labelWidth+(column-1)*panelWidth), tops, bottom)
	}
	d.WriteString("</svg>\n")
	return d.Bytes()
}

// panel draws one column of ratios, from left on.
func (d *drawing) panel(t Table, column int, left float64, tops []float64, bottom float64) {
	const percent = axisWidth / 100.0
	var alone Table
	direction := ", higher is better"
	for _, row := range t.Rows {
		alone.Add(row.cell(column))
		if r := row.cell(column).ratio; r != nil && r.cost {
			direction = ", lower is better"
		}
	}
	a := axisFor(alone)
	d.text("bold", left, headHeight-22, t.Columns[column]+direction)
	for _, tick := range a.ticks() {
		class := "rule"
		if tick.Unity {
			class = "faint"
		}
		d.text("faint middle", left+tick.At*percent, headHeight-6, tick.Label)
		d.rect(class, left+tick.At*percent-0.5, headHeight, 1, bottom-headHeight)
	}
	for i, row := range t.Rows {
		if r := row.cell(column).ratio; r != nil {
			b := a.bar(*r)
			d.rect(b.Class, left+b.Left*percent, tops[i]+3, b.Width*percent, rowHeight-6)
			d.rect("spread", left+b.Lo*percent, tops[i]+rowHeight/2-0.5, b.Interval*percent, 1)
			d.text("end "+weight(row), left+axisWidth+54, tops[i]+12, r.Times())
		}
	}
}

func weight(row Row) string {
	if row.Summary {
		return "bold"
	}
	return ""
}
