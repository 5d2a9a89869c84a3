package workload

import (
	_ "embed"
	"regexp"
	"testing"
)

var (
	//go:embed loops.go
	mutexLoops string
	//go:embed rwloops.go
	rwLoops string
)

// A ratio is fair only if both locks ran the same loop.
func TestLoopsAreAlike(t *testing.T) {
	loop := regexp.MustCompile(`(?ms)^func (count|visit|share)(\w+)\((?:mu|locks) [^\n]*\n(.*?)^}`)
	bodies, copies := map[string]string{}, 0
	for _, match := range loop.FindAllStringSubmatch(mutexLoops+rwLoops, -1) {
		family, lock, body := match[1], match[2], match[3]
		if first, seen := bodies[family]; seen && first != body {
			t.Errorf("%s%s differs from the first %s loop", family, lock, family)
		}
		bodies[family] = body
		copies++
	}
	if len(bodies) != 3 || copies < 9 {
		t.Errorf("found only %d loops in %d families", copies, len(bodies))
	}
}
