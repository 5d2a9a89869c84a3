package check

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"go/ast"
	"go/types"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"golang.org/x/tools/go/packages"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// The named flavors know nothing of the checker. In the overlay each gets a tracker, and
// its methods give their names to wrappers that report to it. The library's own calls
// follow the renamed methods, so a flavor that is built on another counts as one lock.

var flavorPackages = []string{"numa", "queuelock", "rwlock", "spinlock"}

var wrappedMethods = []string{
	"Lock", "LockContext", "TryLock", "Unlock", "RLock", "RLockContext", "TryRLock", "RUnlock", "Acquire", "Release",
}

// A flavor is a lock type, as the template sees it.
type flavor struct {
	Type    string
	Tracker string // an expression, of the receiver l
	Fields  string // to add to it
	Sides   []side
	Nodes   bool // it has Acquire and Release
	Owners  bool // it is reentrant, and its methods take an Owner
}

// A side is the methods that take a lock in one mode.
type side struct{ R, Mode string }

// flavorOf returns nil unless t is an exported lock of a flavor package.
func flavorOf(t types.Type) *flavor {
	named, ok := t.(*types.Named)
	if !ok || !named.Obj().Exported() || named.Obj().Pkg() == nil {
		return nil
	}
	methods := map[string]*types.Func{}
	for m := range named.Methods() {
		methods[m.Name()] = m
	}
	if !slices.Contains(flavorPackages, strings.TrimPrefix(named.Obj().Pkg().Path(), workspace.Module+"/")) || methods["Lock"] == nil {
		return nil
	}
	f := &flavor{
		Type: named.Obj().Name(), Tracker: "l.tracker", Fields: "tracker lockTracker;",
		Sides: []side{{"", "Exclusive"}}, Nodes: methods["Acquire"] != nil,
	}
	switch {
	case methods["HeldBy"] != nil:
		f.Owners, f.Sides, f.Fields = true, nil, f.Fields+"trackedHolds int;"
	case methods["RLock"] != nil:
		f.Sides = append(f.Sides, side{"R", "Read"})
		if f.Type != "ReaderPref" { // whose waiting writers hold back no reader
			f.Sides[0].Mode = "Write"
		}
	case methods["Preferred"] != nil: // two ways into one lock
		f.Tracker, f.Fields = "l.Preferred().tracker", ""
	}
	return f
}

var wrappers = template.Must(template.New("").Parse(`package {{.Package}}

import (
	"context"

	"` + workspace.Copy + `/lockcheck"
)

type lockTracker = lockcheck.Tracker
{{range $f := .Flavors}}{{range .Sides}}
func (l *{{$f.Type}}) {{.R}}Lock() {
	if !l.UncheckedTry{{.R}}Lock() {
		{{$f.Tracker}}.Waiting(lockcheck.{{.Mode}}, "")
		l.Unchecked{{.R}}Lock()
	}
	{{$f.Tracker}}.Acquired(lockcheck.{{.Mode}}, "")
}

func (l *{{$f.Type}}) {{.R}}LockContext(ctx context.Context) error {
	return {{$f.Tracker}}.AcquireContext(ctx, lockcheck.{{.Mode}}, "", l.Unchecked{{.R}}LockContext)
}

func (l *{{$f.Type}}) Try{{.R}}Lock() bool {
	locked := l.UncheckedTry{{.R}}Lock()
	if locked {
		{{$f.Tracker}}.Tried(lockcheck.{{.Mode}}, "")
	}
	return locked
}

func (l *{{$f.Type}}) {{.R}}Unlock() {
	{{$f.Tracker}}.Releasing(lockcheck.{{.Mode}})
	l.Unchecked{{.R}}Unlock()
}
{{end}}{{if .Nodes}}
func (l *{{.Type}}) Acquire(n *Node) {
	_ = {{.Tracker}}.AcquireContext(context.Background(), lockcheck.Exclusive, "", func(context.Context) error {
		l.UncheckedAcquire(n)
		return nil
	})
}

func (l *{{.Type}}) Release(n *Node) {
	{{.Tracker}}.Releasing(lockcheck.Exclusive)
	l.UncheckedRelease(n)
}
{{end}}{{if .Owners}}
func (l *{{.Type}}) Lock(o Owner) { _ = l.LockContext(context.Background(), o) }

func (l *{{.Type}}) LockContext(ctx context.Context, o Owner) (err error) {
	lock := func(ctx context.Context) error { return l.UncheckedLockContext(ctx, o) }
	if l.HeldBy(o) {
		err = lock(ctx)
	} else {
		err = l.tracker.AcquireContext(ctx, lockcheck.Exclusive, "", lock)
	}
	if err == nil {
		l.trackedHolds++
	}
	return err
}

func (l *{{.Type}}) TryLock(o Owner) bool {
	if !l.UncheckedTryLock(o) {
		return false
	}
	if l.trackedHolds++; l.trackedHolds == 1 {
		l.tracker.Tried(lockcheck.Exclusive, "")
	}
	return true
}

func (l *{{.Type}}) Unlock(o Owner) {
	if l.HeldBy(o) {
		if l.trackedHolds--; l.trackedHolds == 0 {
			l.tracker.Releasing(lockcheck.Exclusive)
		}
	}
	l.UncheckedUnlock(o)
}
{{end}}{{end}}`))

// wrapFlavors returns the changed and the new files of the user's lockkit, by path.
func wrapFlavors(ctx context.Context, w *workspace.Workspace) (map[string][]byte, error) {
	patterns := []string{workspace.Module + "/adaptive"}
	for _, name := range flavorPackages {
		patterns = append(patterns, path.Join(workspace.Module, name))
	}
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx, Dir: w.Dir, BuildFlags: append(slices.Clip(w.Flags), "-mod=readonly"),
		Env:  append(slices.Clip(w.Env), "GOPACKAGESDRIVER=off"),
		Mode: packages.LoadSyntax,
	}, patterns...)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if len(pkgs) == 0 {
		return nil, errors.New("the go command lists none of them; run \"go mod tidy\"")
	}
	files := map[string][]byte{}
	for _, pkg := range pkgs {
		var flavors []*flavor
		for _, file := range pkg.Syntax {
			name := pkg.Fset.File(file.Pos()).Name()
			insertions, declared := insertionsFor(pkg, file)
			if flavors = append(flavors, declared...); len(insertions) == 0 {
				continue
			}
			text, err := os.ReadFile(name)
			if err != nil {
				return nil, err
			}
			for _, at := range slices.Backward(slices.Sorted(maps.Keys(insertions))) {
				text = slices.Insert(text, at, []byte(insertions[at])...)
			}
			files[name] = text
		}
		if flavors != nil {
			var text bytes.Buffer
			if err := wrappers.Execute(&text, map[string]any{"Package": pkg.Name, "Flavors": flavors}); err != nil {
				return nil, err
			}
			files[filepath.Join(pkg.Dir, "lockkit_checked.go")] = text.Bytes()
		}
	}
	return files, nil
}

// insertionsFor returns what to insert into a file, by offset, and the flavors that it declares.
// No line moves.
func insertionsFor(pkg *packages.Package, file *ast.File) (insertions map[int]string, declared []*flavor) {
	insertions = map[int]string{}
	offset := pkg.Fset.File(file.Pos()).Offset
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.TypeSpec:
			fields, ok := n.Type.(*ast.StructType)
			if !ok {
				continue
			}
			if f := flavorOf(pkg.TypesInfo.TypeOf(n.Name)); f != nil {
				declared, insertions[offset(fields.Fields.Opening)+1] = append(declared, f), f.Fields
			}
		case *ast.Ident:
			m, ok := pkg.TypesInfo.ObjectOf(n).(*types.Func)
			if !ok || m.Signature().Recv() == nil || !slices.Contains(wrappedMethods, n.Name) {
				continue
			}
			if receiver, ok := m.Signature().Recv().Type().(*types.Pointer); ok && flavorOf(receiver.Elem()) != nil {
				insertions[offset(n.Pos())] = "Unchecked"
			}
		}
	}
	return insertions, declared
}
