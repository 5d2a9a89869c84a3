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
	"regexp"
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

	temp    string
	files   int
	overlay map[string]string // what every build needs
	origins map[string]string // the user's file that each of the overlays' stands for
}

// Settings are the go command's own, as it reports them in the user's directory.
type Settings struct {
	GOMOD, GOWORK, GOFLAGS, GOVERSION, GOOS, GOARCH string
}

// flag returns the value that GOFLAGS gives to a flag.
func (s Settings) flag(name string) (value string) {
	for _, f := range strings.Fields(s.GOFLAGS) {
		if v, ok := strings.CutPrefix(strings.TrimLeft(f, "-"), name+"="); ok {
			value = v
		}
	}
	return value
}

// New prepares builds, with the given build tags, of the module or workspace that
// holds dir.
func New(ctx context.Context, dir, tags string) (*Workspace, error) {
	w := &Workspace{Dir: dir, Env: append(os.Environ(), "PWD="+dir), overlay: map[string]string{}, origins: map[string]string{}}
	if err := w.readSettings(ctx); err != nil {
		return nil, err
	}
	temp, err := os.MkdirTemp("", "lockkit-try-")
	if err != nil {
		return nil, fmt.Errorf("making a temporary directory: %w", err)
	}
	if w.temp, err = filepath.Abs(temp); err == nil {
		err = w.fill(tags)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(temp))
	}
	return w, nil
}

func (w *Workspace) readSettings(ctx context.Context) error {
	out, err := w.Run(ctx, "env", "-json", "GOMOD", "GOWORK", "GOFLAGS", "GOVERSION", "GOOS", "GOARCH")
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
	toolchain, _, _ := strings.Cut(w.Go.GOVERSION, " ")
	switch {
	case w.Go.GOWORK == "" && (w.Go.GOMOD == "" || w.Go.GOMOD == os.DevNull):
		return fmt.Errorf("%s is not in a Go module; change to a directory under a go.mod, or make one with \"go mod init\"", w.Dir)
	case version.IsValid(toolchain) && version.Compare(toolchain, Language) < 0:
		return fmt.Errorf("the locks need %s or later, and the go command here is %s; set GOTOOLCHAIN=%[1]s.0", Language, toolchain)
	case w.Go.flag("overlay") != "":
		return errors.New("GOFLAGS has an -overlay, and there can be only one; run again without it")
	}
	return nil
}

var coverageFlag = regexp.MustCompile(`(^|[\s'"])--?cover[^\s'"]*`)

func (w *Workspace) fill(tags string) error {
	// What a killed go command leaves behind goes with the rest.
	w.Env = append(w.Env, "GOTMPDIR="+w.temp)
	if tags != "" {
		w.Flags = append(w.Flags, "-tags="+tags)
	}
	// The cover tool ignores overlays, so under coverage no lock would be swapped.
	w.Env = append(w.Env, "GOFLAGS="+coverageFlag.ReplaceAllString(w.Go.GOFLAGS, "$1-cover=false"))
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

// Close removes the temporary directory.
func (w *Workspace) Close() error { return os.RemoveAll(w.temp) }

// NewPath returns an unused path in the temporary directory.
func (w *Workspace) NewPath() string {
	w.files++
	return filepath.Join(w.temp, strconv.Itoa(w.files))
}

// Overlay returns the flags for a build in which files, given by path, have other
// contents or are new.
func (w *Workspace) Overlay(files map[string][]byte) ([]string, error) {
	replace := maps.Clone(w.overlay)
	for path, text := range files {
		replace[path] = w.NewPath() + overlaySuffix
		w.origins[filepath.Base(replace[path])] = path
		if err := writeFile(replace[path], text); err != nil {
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

// LinkFlags leave the debugging information out of test binaries, as go test does
// when it runs them itself, unless the user has flags of their own for the linker.
func (w *Workspace) LinkFlags() []string {
	if strings.Contains(w.Go.GOFLAGS, "-ldflags") {
		return nil
	}
	return []string{"-ldflags=-s -w"}
}

// Run runs the go command and returns its output. The error holds what it
// complained of.
func (w *Workspace) Run(ctx context.Context, args ...string) ([]byte, error) {
	cmd := proc.Command(ctx, w.Dir, "go", args...)
	var complaints bytes.Buffer
	cmd.Env, cmd.Stderr = w.Env, &complaints
	out, err := cmd.Output()
	if err != nil && complaints.Len() > 0 {
		err = errors.New(w.inUsersTerms(strings.TrimSpace(complaints.String())))
	}
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return out, nil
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
