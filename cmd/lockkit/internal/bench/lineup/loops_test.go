package lineup

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// A ratio is fair only if both locks ran the same loop.
func TestLoopsAreAlike(t *testing.T) {
	var source string
	for _, name := range []string{"loops.go", "rwloops.go", "../../../../../internal/workload/loops.go"} {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		source += strings.ReplaceAll(string(text), "workload.", "")
	}
	loop := regexp.MustCompile(`(?ms)^func (count|visit|defer|share)(\w+)\((?:mu|locks) [^\n]*\n(.*?)^}`)
	bodies, copies := map[string]string{}, 0
	for _, match := range loop.FindAllStringSubmatch(source, -1) {
		family, lock, body := match[1], match[2], match[3]
		if first, seen := bodies[family]; seen && first != body {
			t.Errorf("%s%s differs from the first %s loop", family, lock, family)
		}
		bodies[family] = body
		copies++
	}
	if len(bodies) != 4 || copies < 14 {
		t.Errorf("found only %d loops in %d families", copies, len(bodies))
	}
}
