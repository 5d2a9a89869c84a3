package report

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"
)

// pageWidth is where paragraphs wrap.
const pageWidth = 100

func (r *Report) writeText(b *bytes.Buffer) {
	fmt.Fprintln(b, oneLine(r.Title))
	if r.AnswerFirst {
		writeParagraph(b, r.factLine())
		writeSection(b, "Recommendation", r.Recommendation)
	} else {
		writeFacts(b, r.Facts)
	}
	for _, t := range r.Tables {
		t.writeText(b)
	}
	if len(r.Legend) > 0 {
		fmt.Fprint(b, "\nLegend\n")
		writeFacts(b, r.Legend)
	}
	writeSection(b, "Notes", r.Notes)
	if !r.AnswerFirst {
		writeSection(b, "Recommendation", r.Recommendation)
	}
}

func (r *Report) factLine() string {
	facts := make([]string, len(r.Facts))
	for i, f := range r.Facts {
		facts[i] = oneLine(f.Key + ": " + f.Value)
	}
	return strings.Join(facts, "; ")
}

func writeFacts(b *bytes.Buffer, facts []Fact) {
	keyWidth := 0
	for _, f := range facts {
		keyWidth = max(keyWidth, width(f.Key))
	}
	for _, f := range facts {
		fmt.Fprintf(b, "  %-*s  %s\n", keyWidth, oneLine(f.Key), oneLine(f.Value))
	}
}

func (t *Table) writeText(b *bytes.Buffer) {
	fmt.Fprintf(b, "\n%s\n", oneLine(t.Title))
	writeParagraph(b, t.Caption)
	if len(t.Columns) == 0 {
		return
	}

	columns := t.layout()
	widths := make([]int, len(columns))
	for i, c := range columns {
		widths[i] = width(c.Heading)
		for _, row := range t.Rows {
			widths[i] = max(widths[i], width(row.cell(i).text))
		}
	}
	writeLine := func(text func(column int) string) {
		var line strings.Builder
		for i, c := range columns {
			align := "  %-*s"
			if c.Numeric {
				align = "  %*s"
			}
			fmt.Fprintf(&line, align, widths[i], oneLine(text(i)))
		}
		fmt.Fprintln(b, strings.TrimRight(line.String(), " "))
	}
	writeLine(func(i int) string { return columns[i].Heading })
	for n, row := range t.Rows {
		if n == 0 || row.Summary != t.Rows[n-1].Summary {
			writeLine(func(i int) string { return strings.Repeat("-", widths[i]) })
		}
		writeLine(func(i int) string { return row.cell(i).text })
	}
	for _, note := range t.Notes {
		writeParagraph(b, note)
	}
}

func writeSection(b *bytes.Buffer, title string, paragraphs []string) {
	if len(paragraphs) > 0 {
		fmt.Fprintf(b, "\n%s\n", title)
	}
	for _, p := range paragraphs {
		writeParagraph(b, p)
	}
}

// writeParagraph indents and wraps text, keeping its own line breaks.
func writeParagraph(b *bytes.Buffer, text string) {
	for line := range strings.Lines(text) {
		out := " "
		for i, word := range strings.Split(strings.TrimRight(oneLine(line), " "), " ") {
			if i > 0 && width(out)+1+width(word) > pageWidth {
				fmt.Fprintln(b, out)
				out = " "
			}
			out += " " + word
		}
		fmt.Fprintln(b, strings.TrimRight(out, " "))
	}
}

func width(s string) int { return utf8.RuneCountInString(s) }
