package workspace

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"

	_ "github.com/lockkit/lockkit" // sets sources.Library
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

func (w *Workspace) libraryDir() string { return filepath.Join(w.temp, "lockkit") }

func (w *Workspace) copyLibrary() error {
	standIns, err := w.addStandIns()
	if err != nil {
		return err
	}
	relocate := strings.NewReplacer(append(standIns, `"`+Module+`/`, `"`+Copy+`/`)...)
	err = fs.WalkDir(sources.Library, ".", func(name string, entry fs.DirEntry, err error) error {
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

var buildLine = regexp.MustCompile(`(?m)^//go:build ([^\r\n]+)`)
