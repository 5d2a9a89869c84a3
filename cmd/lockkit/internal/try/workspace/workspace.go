// Package workspace lets the go command build the user's packages against a copy
// of the library, from a temporary directory and without writing anywhere else.
//
// The copy is a module that requires nothing and asks for no newer Go than the
// user's module can have. Adding it therefore changes no version of any dependency,
// no go line and no GODEBUG default.
package workspace

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
)

// A Workspace is the temporary directory, and the settings that point the go
// command to it.
type Workspace struct {
	Dir     string   // where the user runs the command
	Env     []string // for the go command
	Go      Settings
	Modules []string // the directories of a go.work's modules
	Flags   []string // for any build, unless it has an [Workspace.Overlay]

	temp      string
	files     int
	userFlags []goFlag
	overlay   map[string]string // what every build needs
	origins   map[string]string // the user's file that each of the overlays' stands for
	copies    map[string]string // of adopted modules, by directory
	replace   func(localModule) error
}

// Settings are the go command's own, as it reports them in the user's directory.
type Settings struct {
	GOMOD, GOWORK, GOMODCACHE, GOROOT, GOFLAGS, GOVERSION, GOOS, GOARCH, GOEXE string
}

// New prepares builds of the module or workspace that holds dir. Each build flag
// has the form -name or -name=value.
func New(ctx context.Context, dir string, buildFlags ...string) (*Workspace, error) {
	w := &Workspace{
		Dir: dir, Env: append(os.Environ(), "PWD="+dir),
		overlay: map[string]string{}, origins: map[string]string{}, copies: map[string]string{},
	}
	if err := w.readSettings(ctx); err != nil {
		return nil, err
	}
	if w.passFlags(buildFlags); w.Flag("overlay") != "" {
		return nil, errors.New("GOFLAGS has an -overlay, and there can be only one; run again without it")
	}
	temp, err := os.MkdirTemp("", "lockkit-")
	if err != nil {
		return nil, fmt.Errorf("making a temporary directory: %w", err)
	}
	if w.temp, err = filepath.Abs(temp); err == nil {
		err = w.fill()
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(temp))
	}
	return w, nil
}

func (w *Workspace) readSettings(ctx context.Context) error {
	args := []string{"env", "-json"}
	for field := range reflect.TypeFor[Settings]().Fields() {
		args = append(args, field.Name)
	}
	out, _, err := w.Run(ctx, args...)
	if errors.Is(err, exec.ErrNotFound) {
		return errors.New("the go command is not on the PATH; install Go from https://go.dev/dl")
	} else if err != nil {
		return err
	}
	if err := json.Unmarshal(out, &w.Go); err != nil {
		return fmt.Errorf("reading the output of go env: %w", err)
	}
	if w.Go.GOWORK == "off" {
		w.Go.GOWORK = ""
	}
	switch toolchain := release(w.Go.GOVERSION); {
	case w.Go.GOWORK == "" && (w.Go.GOMOD == "" || w.Go.GOMOD == os.DevNull):
		return fmt.Errorf("%s is not in a Go module; change to a directory under a go.mod, or make one with \"go mod init\"", w.Dir)
	case version.IsValid(toolchain) && version.Compare(toolchain, Language) < 0:
		return fmt.Errorf("the locks need %s or later, and the go command here is %s; set GOTOOLCHAIN=%[1]s.0", Language, toolchain)
	}
	return nil
}

// release drops what may follow a version of Go, such as its experiments.
func release(goVersion string) string {
	v, _, _ := strings.Cut(goVersion, " ")
	return v
}

// ExplainAge blames a failure to read the user's code on this command, if the code
// is built with a newer Go than the command knows. The first line of err, which
// blames the code, is dropped.
func (w *Workspace) ExplainAge(err error) error {
	ours, theirs := release(runtime.Version()), release(w.Go.GOVERSION)
	if !version.IsValid(ours) || version.Compare(version.Lang(theirs), version.Lang(ours)) <= 0 {
		return err
	}
	_, details, _ := strings.Cut(err.Error(), "\n")
	return fmt.Errorf("this module is built with %s, and lockkit was built with %s, which cannot read all newer code; "+
		"install lockkit again with GOTOOLCHAIN=%[1]s. What it could not read:\n%[3]s", theirs, ours, details)
}

func (w *Workspace) fill() error {
	// What a killed go command leaves behind goes with the rest.
	w.Env = append(w.Env, "GOTMPDIR="+w.temp)
	if err := w.copyLibrary(); err != nil {
		return err
	}
	addLibrary := w.copyGoMod
	if w.Go.GOWORK != "" {
		addLibrary = w.copyGoWork
	}
	if err := addLibrary(); err != nil {
		return err
	}
	var err error
	if len(w.overlay) > 0 {
		w.Flags, err = w.Overlay(nil)
	}
	return err
}

// TestEnv returns the environment that go test gives a test binary in dir.
func (w *Workspace) TestEnv(dir string) []string {
	return append(os.Environ(), "PWD="+dir, "PATH="+filepath.Join(w.Go.GOROOT, "bin")+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// Close removes the temporary directory.
func (w *Workspace) Close() error { return os.RemoveAll(w.temp) }

// NewPath returns an unused path in the temporary directory.
func (w *Workspace) NewPath() string {
	w.files++
	return filepath.Join(w.temp, strconv.Itoa(w.files))
}

// Replace gives a file other contents in every later [Workspace.Overlay].
func (w *Workspace) Replace(path string, text []byte) error {
	w.overlay[w.Path(path)] = w.NewPath()
	return writeFile(w.overlay[w.Path(path)], text)
}

// Overlay returns the flags for a build in which files, given by path, have other
// contents or are new.
func (w *Workspace) Overlay(files map[string][]byte) ([]string, error) {
	replace := maps.Clone(w.overlay)
	for path, text := range files {
		replacement := w.NewPath() + overlaySuffix
		replace[w.Path(path)], w.origins[filepath.Base(replacement)] = replacement, path
		if err := writeFile(replacement, text); err != nil {
			return nil, err
		}
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return nil, err
	}
	path := w.NewPath()
	return append(w.Flags[:len(w.Flags):len(w.Flags)], "-overlay="+path), writeFile(path, text)
}

// Run runs the go command, and returns its standard output and its remarks. If it
// fails, the error holds those.
func (w *Workspace) Run(ctx context.Context, args ...string) (out []byte, remarks string, err error) {
	cmd := proc.Command(ctx, w.Dir, "go", args...)
	var stderr bytes.Buffer
	cmd.Env, cmd.Stderr = w.Env, &stderr
	out, err = cmd.Output()
	remarks = w.Originals(w.inUsersTerms(strings.TrimSpace(stderr.String())))
	if err != nil && remarks != "" {
		err = errors.New(remarks)
	}
	if err != nil {
		return nil, "", cmp.Or(ctx.Err(), err)
	}
	return out, remarks, nil
}

const overlaySuffix = ".overlay"

var overlayPosition = regexp.MustCompile(`(?m)^(\s*).*?[/\\](\d+\` + overlaySuffix + `):`)

// inUsersTerms makes the compiler's messages name the user's files. It names the
// replacements, which are gone by the time that anybody reads them.
func (w *Workspace) inUsersTerms(complaints string) string {
	return overlayPosition.ReplaceAllStringFunc(complaints, func(position string) string {
		parts := overlayPosition.FindStringSubmatch(position)
		path := cmp.Or(w.origins[parts[2]], parts[2])
		if rel, err := filepath.Rel(w.Dir, path); err == nil {
			path = rel
		}
		return parts[1] + path + ":"
	})
}

func writeFile(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o600)
}
