//go:build !lockkit_explore

package audit

import (
	"regexp"
	"strings"
	"testing"
)

// The release is a plain store that the compiler has to leave where it is: after every
// access of the critical section, and before the second look at the flags.
func TestUnlockIsAPlainStoreInItsPlace(t *testing.T) {
	needSources(t)
	t.Setenv("GOOS", "linux")
	t.Setenv("GOARCH", "amd64")
	program := writeProgram(t, `package probe

import "`+module+`adaptive"

type guarded struct {
	mu              adaptive.Mutex
	written, read uint32
	rw              adaptive.RWMutex
}

func Mutex(g *guarded) uint32 {
	g.mu.Lock()
	g.written = 0
	v := g.read
	g.mu.Unlock()
	return v
}

func RWMutex(g *guarded) uint32 {
	g.rw.Lock()
	g.written = 0
	v := g.read
	g.rw.Unlock()
	return v
}
`)
	output, err := goCommand(t, "build", "-tags=", "-gcflags=-S", program)
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, output)
	}
	for name, offsets := range map[string][2]string{"Mutex": {"", "4"}, "RWMutex": {"16", "20"}} {
		code := regexp.MustCompile(`(?s)\.` + name + ` STEXT.*?\tRET\n`).FindString(output)
		at := func(instruction string) int {
			all := regexp.MustCompile(`\t`+instruction+`\n`).FindAllStringIndex(code, -1)
			if all == nil {
				t.Fatalf("%s has no %s:\n%s", name, instruction, code)
			}
			return all[len(all)-1][0]
		}
		release := at(`MOVL\t\$0, ` + offsets[0] + `\(\w+\)`)
		if at(`MOVL\t\$0, 8\(\w+\)`) > release || at(`MOVL\t12\([A-D]X\), \w+`) > release || at(`MOVL\t`+offsets[1]+`\([A-D]X\), \w+`) < release {
			t.Errorf("%s releases out of order:\n%s", name, code)
		}
		if n := strings.Count(code, "\tLOCK\n") + len(regexp.MustCompile(`\tXCHGL\t\w+, \d*\(`).FindAllString(code, -1)); n != 1 {
			t.Errorf("%s has %d locked instructions, want the one that takes the lock:\n%s", name, n, code)
		}
	}
}
