package spelling

import (
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	names := []string{"auto", "sync", "tas", "ttas", "backoff", "ticket", "anderson", "mcs", "k42", "clh"}
	for typed, want := range map[string]string{
		"mcs":       "mcs",
		"msc":       "mcs",
		"tiket":     "ticket",
		"back-off":  "backoff",
		"andersson": "anderson",
		"andersen":  "anderson",
		"tttas":     "ttas",
		"k24":       "k42",
		"back":      "backoff",
		"automatic": "auto",

		"ticket" + strings.Repeat(" ", 1<<20): "ticket",
	} {
		if got := Nearest(typed, names); got != want {
			t.Errorf("Nearest(%s) = %q, want %q", Quote(typed), got, want)
		}
	}
	if got := Nearest("c", []string{"a", "b"}); got != "a" {
		t.Errorf("a tie went to %q, want the earlier one", got)
	}
	if got := Nearest("a", nil); got != "" {
		t.Errorf("Nearest of no candidates = %q", got)
	}
}

func TestQuote(t *testing.T) {
	longest := strings.Repeat("x", maxLength)
	for name, want := range map[string]string{
		"":            `""`,
		"a\n\x1b[2J":  `"a\n\x1b[2J"`,
		longest:       `"` + longest + `"`,
		longest + "y": `"` + longest + `"...`,
	} {
		if got := Quote(name); got != want {
			t.Errorf("Quote(%q) = %s, want %s", name, got, want)
		}
	}
}
