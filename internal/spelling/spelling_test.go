package spelling

import (
	"strings"
	"testing"
)

func TestSuggest(t *testing.T) {
	names := []string{"auto", "sync", "tas", "ttas", "backoff", "ticket", "anderson", "mcs", "k42", "clh", "Cache.mu"}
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
		"cache.Mu":  "Cache.mu",
		"mu":        "Cache.mu",

		"":           "",
		"x":          "",
		"foo":        "",
		"fast":       "",
		"banana":     "",
		"spinlock":   "",
		"Store.lock": "",

		"ticket" + strings.Repeat(" ", 1<<20): "ticket",
	} {
		if want != "" {
			want = ` did you mean "` + want + `"?`
		}
		if got := Suggest(typed, names); got != want {
			t.Errorf("Suggest(%s) = %q, want %q", Quote(typed), got, want)
		}
	}
	if got := Suggest("ac", []string{"aa", "ab"}); !strings.Contains(got, `"aa"`) {
		t.Errorf("a tie went to %q, want the earlier one", got)
	}
	if got := Suggest("a", nil); got != "" {
		t.Errorf("Suggest of no candidates = %q", got)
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
