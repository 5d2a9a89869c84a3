package report

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// A Progress is one line on a terminal that says how far a run has come. A nil
// one shows nothing. It draws only when called, so it disturbs no measurement,
// and is not for concurrent use.
type Progress struct {
	w       io.Writer
	columns func() int
	start   time.Time
	shown   int // width of the line on the screen
}

// NewProgress returns a Progress that draws on w, or nil unless w is a terminal.
func NewProgress(w io.Writer) *Progress {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	return &Progress{w: w, start: time.Now(), columns: func() int {
		if columns, _, err := term.GetSize(int(f.Fd())); err == nil && columns > 0 {
			return columns
		}
		return 80
	}}
}

// Step shows that done of total steps are over and label is next. With a total
// of 0 it shows the label alone.
func (p *Progress) Step(done, total int, label string) {
	if p == nil {
		return
	}
	if total > 0 {
		const barWidth = 16
		done = max(0, min(done, total))
		filled := barWidth * done / total
		status := fmt.Sprintf("[%-*s] %3d%%", barWidth, strings.Repeat("=", filled), 100*done/total)
		if done > 0 {
			left := time.Since(p.start) / time.Duration(done) * time.Duration(total-done)
			status += fmt.Sprintf(", %v left", left.Round(time.Second))
		}
		label = status + "  " + label
	}
	// A line that wrapped could not be overwritten.
	line := []rune(oneLine(label))
	line = line[:min(len(line), p.columns()-1)]
	fmt.Fprintf(p.w, "\r%-*s", p.shown, string(line))
	p.shown = len(line)
}

// Clear erases the line, so that other output can follow.
func (p *Progress) Clear() {
	if p != nil && p.shown > 0 {
		const echo = len("^C")
		fmt.Fprintf(p.w, "\r%*s\r", min(p.shown+echo, p.columns()-1), "")
		p.shown = 0
	}
}
