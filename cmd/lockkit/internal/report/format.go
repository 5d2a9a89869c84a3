package report

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode"
)

// A Format is a way to write a report. It is a [flag.Value] whose zero value is
// [FormatText].
type Format int

// The formats.
const (
	FormatText Format = iota // aligned tables
	FormatGo                 // the raw rounds, for benchstat
	FormatHTML               // one page that loads nothing else
)

// FormatUsage describes a -format flag.
const FormatUsage = "output `format`: text, go (for benchstat) or html (one page with charts)"

var formatNames = [...]string{FormatText: "text", FormatGo: "go", FormatHTML: "html"}

func (f Format) String() string { return formatNames[f] }

// Set implements [flag.Value].
func (f *Format) Set(name string) error {
	for format, known := range formatNames {
		if strings.EqualFold(strings.TrimSpace(name), known) {
			*f = Format(format)
			return nil
		}
	}
	return errors.New("want text, go or html")
}

// Write writes r to w in format f.
func (r *Report) Write(w io.Writer, f Format) error {
	var b bytes.Buffer
	switch f {
	case FormatText:
		r.writeText(&b)
	case FormatGo:
		r.writeGo(&b)
	case FormatHTML:
		if err := r.writeHTML(&b); err != nil {
			return err
		}
	}
	_, err := b.WriteTo(w)
	return err
}

// oneLine keeps s from starting a new line or steering a terminal.
func oneLine(s string) string {
	return strings.Map(func(c rune) rune {
		switch {
		case unicode.IsSpace(c):
			return ' '
		case unicode.IsControl(c):
			return unicode.ReplacementChar
		}
		return c
	}, s)
}
