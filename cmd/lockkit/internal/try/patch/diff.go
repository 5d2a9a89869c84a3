// Package patch shows changes to files as a unified diff, or makes them.
package patch

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Change is the new text of one file.
type Change struct {
	Path     string
	Old, New []byte // Old is nil for a new file
}

const (
	byteOrderMark = "\ufeff"
	contextLines  = 3
	// searchWindow bounds the search for the next common line. Beyond it the diff
	// is longer than it need be, and still right.
	searchWindow = 100
)

// Restyled returns the change from old to formatted, which has bare line feeds,
// such that the file keeps its byte-order mark and its line endings.
func Restyled(path string, old, formatted []byte) Change {
	text, hasMark := strings.CutPrefix(string(old), byteOrderMark)
	var out []byte
	if hasMark {
		out = []byte(byteOrderMark)
	}
	ending := "\n"
	if 2*strings.Count(text, "\r\n") > strings.Count(text, "\n") {
		ending = "\r\n"
	}
	same := func(a, b string) bool { return a == b || strings.Replace(a, "\r\n", "\n", 1) == b }
	for _, l := range compare(text, string(formatted), same) {
		switch l.op {
		case ' ':
			out = append(out, l.text...)
		case '+':
			out = append(out, strings.Replace(l.text, "\n", ending, 1)...)
		}
	}
	return Change{path, old, out}
}

// A line of a diff is kept (' '), removed ('-') or added ('+').
type line struct {
	op   byte
	text string
}

func compare(before, after string, same func(a, b string) bool) []line {
	a, b := slices.Collect(strings.Lines(before)), slices.Collect(strings.Lines(after))
	var lines []line
	take := func(op byte, from []string, n int) []string {
		for _, text := range from[:n] {
			lines = append(lines, line{op, text})
		}
		return from[n:]
	}
	for len(a) > 0 && len(b) > 0 {
		if i, j := nextCommon(a, b, same); i+j == 0 {
			a, b = take(' ', a, 1), b[1:]
		} else {
			a, b = take('-', a, i), take('+', b, j)
		}
	}
	take('-', a, len(a))
	take('+', b, len(b))
	return lines
}

// nextCommon returns how many lines of each side to skip to reach a common one.
func nextCommon(a, b []string, same func(a, b string) bool) (i, j int) {
	for skipped := range searchWindow {
		for i := max(0, skipped-len(b)+1); i <= min(skipped, len(a)-1); i++ {
			// A blank line is too weak a sign that the sides are back in step.
			if same(a[i], b[skipped-i]) && (skipped == 0 || strings.TrimSpace(a[i]) != "") {
				j := skipped - i
				for i > 0 && j > 0 && same(a[i-1], b[j-1]) {
					i, j = i-1, j-1
				}
				return i, j
			}
		}
	}
	return 1, 1
}

// Diff returns c as a patch for git apply, in which the file is called name.
func (c Change) Diff(name string) []byte {
	var out bytes.Buffer
	a, b := quote("a/"+name), quote("b/"+name)
	fmt.Fprintf(&out, "diff --git %s %s\n", a, b)
	if strings.Contains(name, " ") {
		a, b = a+"\t", b+"\t"
	}
	if c.Old == nil {
		a = "/dev/null"
		out.WriteString("new file mode 100644\n")
	}
	fmt.Fprintf(&out, "--- %s\n+++ %s\n", a, b)

	lines := compare(string(c.Old), string(c.New), func(a, b string) bool { return a == b })
	shown := func(i int) bool {
		near := lines[max(0, i-contextLines):min(len(lines), i+contextLines+1)]
		return slices.ContainsFunc(near, func(l line) bool { return l.op != ' ' })
	}
	oldLine, newLine := 0, 0
	for i := 0; i < len(lines); {
		end := i
		for end < len(lines) && shown(end) {
			end++
		}
		if end == i {
			i, oldLine, newLine = i+1, oldLine+1, newLine+1
			continue
		}
		oldLine, newLine = writeHunk(&out, lines[i:end], oldLine, newLine)
		i = end
	}
	return out.Bytes()
}

// writeHunk takes and returns the number of lines so far on each side.
func writeHunk(out *bytes.Buffer, lines []line, oldLine, newLine int) (int, int) {
	var body bytes.Buffer
	oldCount, newCount := 0, 0
	for _, l := range lines {
		if l.op != '+' {
			oldCount++
		}
		if l.op != '-' {
			newCount++
		}
		body.WriteString(string(l.op) + l.text)
		if !strings.HasSuffix(l.text, "\n") {
			body.WriteString("\n\\ No newline at end of file\n")
		}
	}
	fmt.Fprintf(out, "@@ -%d,%d +%d,%d @@\n%s", oldLine+min(oldCount, 1), oldCount, newLine+min(newCount, 1), newCount, &body)
	return oldLine + oldCount, newLine + newCount
}

func quote(name string) string {
	if strings.ContainsAny(name, "\"\\\t\r\n") {
		return strconv.Quote(name)
	}
	return name
}
