package workspace

import (
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	_ "github.com/lockkit/lockkit" // sets sources.Library
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/sources"
)

const (
	// Module is the path of the library.
	Module = "github.com/lockkit/lockkit"
	// Copy is the path of its copy. It differs so that any lockkit that the user's
	// module has already stays as it is.
	Copy = "lockkit.invalid/lockkit"
	// Language is the version of Go that the library is written in.
	Language = "go1.26"
)

// standIns replace the little that the library takes from other modules. Requiring
// those could upgrade the user's own versions and go line, and would need the network.
func standIns() map[string]string {
	return map[string]string{
		"golang.org/x/sys/cpu": fmt.Sprintf("package cpu\n\ntype CacheLinePad struct{ _ [%d]byte }\n", pad.Size),
		// Only FitQuota uses it, and no swapped lock calls that.
		"go.uber.org/automaxprocs/maxprocs": `package maxprocs

import "errors"

type Option struct{}

func RoundQuotaFunc(func(float64) int) Option { return Option{} }

func Set(...Option) (func(), error) { return nil, errors.ErrUnsupported }
`,
	}
}

// systemCalls returns replacements that spell the library's uses of x/sys/unix with
// package syscall. A stand-in package would not do: a pointer may become a uintptr
// only in the very call of syscall's functions.
func (w *Workspace) systemCalls() []string {
	pairs := []string{`"golang.org/x/sys/unix"`, `unix "syscall"`}
	for name, number := range map[string]int{"SYS_GETCPU": sysGetcpu, "SYS_MEMBARRIER": sysMembarrier} {
		if w.Go.GOOS != runtime.GOOS || w.Go.GOARCH != runtime.GOARCH {
			number = noSystemCall
		}
		pairs = append(pairs, "unix."+name, strconv.Itoa(number))
	}
	return pairs
}

// noSystemCall is a number that Linux refuses. The library then does without.
const noSystemCall = 0xffff

func (w *Workspace) libraryDir() string { return filepath.Join(w.temp, "lockkit") }

func (w *Workspace) copyLibrary() error {
	imports := append([]string{`"` + Module + `/`, `"` + Copy + `/`}, w.systemCalls()...)
	for importPath, text := range standIns() {
		dir := "internal/standin/" + path.Base(importPath)
		imports = append(imports, `"`+importPath+`"`, `"`+Copy+"/"+dir+`"`)
		if err := w.AddFile(dir+"/standin.go", []byte(text)); err != nil {
			return err
		}
	}
	relocate := strings.NewReplacer(imports...)
	err := fs.WalkDir(sources.Library, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := fs.ReadFile(sources.Library, name)
		if err != nil {
			return err
		}
		return w.AddFile(name, []byte(relocate.Replace(string(text))))
	})
	if err != nil {
		return err
	}
	// From 1.21 on, a module's go line is a demand on all that require it.
	return w.AddFile("go.mod", []byte("module "+Copy+"\n\ngo 1.18\n"))
}

// AddFile adds a file to the copy of the library, by its slash-separated path there.
func (w *Workspace) AddFile(name string, text []byte) error {
	// The user's build tags are not meant for the library. Only purego means the same to both.
	text = buildLine.ReplaceAllFunc(text, func(line []byte) []byte { return explorerTag.ReplaceAll(line, []byte("lockkit.never")) })
	if strings.HasSuffix(name, ".go") {
		text = withLanguage(text)
	}
	return writeFile(filepath.Join(w.libraryDir(), filepath.FromSlash(name)), text)
}

// withLanguage gives a file the library's version of Go, whatever its module's is.
func withLanguage(text []byte) []byte {
	line := buildLine.FindSubmatchIndex(text)
	if line == nil {
		return fmt.Appendf(nil, "//go:build %s\n\n%s", Language, text)
	}
	return fmt.Appendf(nil, "%s(%s) && %s%s", text[:line[2]], text[line[2]:line[3]], Language, text[line[3]:])
}

var (
	buildLine   = regexp.MustCompile(`(?m)^//go:build ([^\r\n]+)`)
	explorerTag = regexp.MustCompile(`\bexplore\b`)
)
