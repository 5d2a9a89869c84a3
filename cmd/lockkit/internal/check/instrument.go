package check

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// An Unchecked is a lock, or a library of them, that the checker cannot see.
type Unchecked struct {
	Lock   string `json:"lock"`
	At     string `json:"at"`
	Reason string `json:"reason"`
}

func (u Unchecked) String() string {
	return fmt.Sprintf("%s (%s) is not checked: %s", u.Lock, u.At, u.Reason)
}

// Instrument makes every later build of p a checked one, given the swaps.
func Instrument(ctx context.Context, p *swap.Program) (swaps rewrite.Swaps, unchecked []Unchecked, err error) {
	for _, l := range p.Kept {
		unchecked = append(unchecked, Unchecked{l.Name(), l.Decls[0].Pos, l.Kept})
	}
	w := p.Workspace
	tags := strings.FieldsFunc(w.Flag("tags"), func(c rune) bool { return c == ',' || c == ' ' })
	w.Flags = append(w.Flags, "-tags="+strings.Join(append(tags, "lockkit_check"), ","))
	unseen, err := useOwnLockkit(ctx, w)
	if err != nil {
		return nil, nil, err
	}

	source := fmt.Appendf(nil, "package checkedlocks\n\nimport %q\n\nvar _ checked.Declaration\n", workspace.Copy+"/internal/lockcheck/checked")
	for i, l := range p.Locks {
		source = fmt.Appendf(source, `
type Lock%[1]d = checked.%[2]v[declaration%[1]d]

type declaration%[1]d struct{}

func (declaration%[1]d) Name() string { return %[3]q }
`, i, l.Kind, strings.ReplaceAll(l.Name(), " ", ""))
	}
	swaps, err = p.Distinct("checkedlocks", source)
	return swaps, append(unchecked, unseen...), err
}

// forwarder is what the user's lockkit needs of the checker, where any module may import it.
const forwarder = `package lockcheck

import "` + workspace.Copy + `/internal/lockcheck"

type (
	Tracker = lockcheck.Tracker
	Mode    = lockcheck.Mode
)

const Swapping = true

func Goroutine() uint64 { return lockcheck.Goroutine() }
func Adopt(from uint64) { lockcheck.Adopt(from) }

const Exclusive, Write, Read = lockcheck.Exclusive, lockcheck.Write, lockcheck.Read
`

// useOwnLockkit has the lockkit that the user's module requires, if any, report to the
// checker in the copy of the library. With two checkers, neither would see a cycle of
// both kinds of lock.
func useOwnLockkit(ctx context.Context, w *workspace.Workspace) ([]Unchecked, error) {
	out, _, err := w.Run(ctx, slices.Concat([]string{"list", "-e", "-json=Dir,Module"}, w.Flags,
		[]string{"-mod=readonly", workspace.Module + "/internal/pad"})...) // which all its locks import
	if err != nil {
		return nil, err
	}
	var pkg struct {
		Dir    string
		Module *struct{ Version, Dir, GoMod string }
	}
	if err := json.Unmarshal(out, &pkg); err != nil || pkg.Module == nil || pkg.Dir == "" {
		return nil, err
	}
	root := filepath.Join(pkg.Dir, "..", "..")
	files := map[string][]byte{}
	for _, name := range []string{"adaptive", "guard"} {
		path := filepath.Join(root, name, "check.go")
		text, err := os.ReadFile(path)
		_, missing := os.Stat(filepath.Dir(path))
		switch {
		case missing != nil: // not vendored
		case errors.Is(err, fs.ErrNotExist):
			return []Unchecked{{"lockkit", cmp.Or(pkg.Module.Version, root), "that version has no checker; upgrade it"}}, nil
		case err != nil:
			return nil, err
		default:
			files[path] = bytes.Replace(text, []byte(workspace.Module+"/internal/lockcheck"), []byte(workspace.Copy+"/lockcheck"), 1)
		}
	}
	flavors, err := wrapFlavors(ctx, w)
	if err != nil {
		return nil, fmt.Errorf("reading lockkit's flavors: %w", err)
	}
	maps.Copy(files, flavors)
	err = errors.Join(w.Adopt(workspace.Module+"@"+pkg.Module.Version, pkg.Module.Dir, pkg.Module.GoMod), w.AddFile("lockcheck/forward.go", []byte(forwarder)))
	for path, text := range files {
		err = errors.Join(err, w.Replace(path, text))
	}
	return nil, err
}
