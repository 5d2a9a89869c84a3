package workspace

import (
	"fmt"
	"path"
	"strconv"
)

// Stand-ins replace the little that the library takes from other modules. Requiring
// those could upgrade the user's own versions and go line, and would need the network.

// An arch is what x/sys knows of a GOARCH. The system calls are Linux's.
type arch struct{ cacheLine, getcpu, membarrier int }

var arches = map[string]arch{
	"386":      {64, 318, 375},
	"amd64":    {64, 309, 324},
	"arm":      {32, 345, 389},
	"arm64":    {128, 168, 283},
	"loong64":  {64, 168, 283},
	"mips":     {32, 4312, 4358},
	"mipsle":   {32, 4312, 4358},
	"mips64":   {32, 5271, 5318},
	"mips64le": {32, 5271, 5318},
	"ppc64":    {128, 302, 365},
	"ppc64le":  {128, 302, 365},
	"riscv64":  {64, 168, 283},
	"s390x":    {256, 311, 356},
	"wasm":     {},
}

// standIns returns the source of each package, by the path of the original.
func (a arch) standIns() map[string]string {
	return map[string]string{
		"golang.org/x/sys/cpu": fmt.Sprintf("package cpu\n\ntype CacheLinePad struct{ _ [%d]byte }\n", a.cacheLine),
		// Only FitQuota uses it, and no swapped lock calls that.
		"go.uber.org/automaxprocs/maxprocs": `package maxprocs

import "errors"

type Option struct{}

func RoundQuotaFunc(func(float64) int) Option { return Option{} }

func Set(...Option) (func(), error) { return nil, errors.ErrUnsupported }
`,
	}
}

// addStandIns returns the pairs of old and new text that make the library use them.
func (w *Workspace) addStandIns() ([]string, error) {
	a, ok := arches[w.Go.GOARCH]
	if !ok {
		return nil, fmt.Errorf("this version of lockkit does not know GOARCH=%s", w.Go.GOARCH)
	}
	// A package would not do for x/sys/unix: a pointer may become a uintptr only in
	// the very call of syscall's functions.
	pairs := []string{
		`"golang.org/x/sys/unix"`, `unix "syscall"`,
		"unix.SYS_GETCPU", strconv.Itoa(a.getcpu),
		"unix.SYS_MEMBARRIER", strconv.Itoa(a.membarrier),
	}
	for importPath, text := range a.standIns() {
		dir := "internal/standin/" + path.Base(importPath)
		pairs = append(pairs, strconv.Quote(importPath), strconv.Quote(Copy+"/"+dir))
		if err := w.AddFile(dir+"/standin.go", []byte(text)); err != nil {
			return nil, err
		}
	}
	return pairs, nil
}
