//go:build !lockkit_explore

package adaptive

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestManualListsTheFlavors(t *testing.T) {
	page, err := os.ReadFile("../docs/choosing.md")
	if err != nil {
		t.Skip(err) // a test binary that runs away from its sources
	}
	rows := 0
	expect := func(info Info, built string) {
		name, order := "`"+strings.TrimPrefix(built, "*")+"`", ""
		if info.Name == "sync" {
			name = "the standard lock"
		}
		if info.FIFO {
			order = "FIFO "
		}
		rows++
		if row := fmt.Sprintf("| `%s` | %s | %s|", info.Name, name, order); !strings.Contains(string(page), row) {
			t.Errorf("docs/choosing.md has no row that starts with %s", row)
		}
	}
	for _, info := range Flavors() {
		expect(info, typeOf(New(info.Name)))
	}
	for _, info := range RWFlavors() {
		expect(info, typeOf(NewRW(info.Name)))
	}
	if listed := strings.Count(string(page), "\n| `"); listed != rows {
		t.Errorf("docs/choosing.md lists %d flavors of %d", listed, rows)
	}
}
