package try

import (
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
	"github.com/lockkit/lockkit/internal/spelling"
)

// baseline is the name of the unchanged code.
const baseline = "sync"

// A flavor is what to put in place of each kind of lock.
type flavor struct {
	name  string
	types [find.Kinds]reflect.Type // nil leaves that kind as it is
}

// concreteType returns the type behind a name. It is nil for the baseline.
func concreteType(kind find.Kind, name string) (t reflect.Type, ok bool) {
	var lock any
	var err error
	if kind == find.Mutex {
		lock, err = adaptive.New(name)
	} else {
		lock, err = adaptive.NewRW(name)
	}
	if err != nil || name == baseline {
		return nil, err == nil
	}
	return reflect.TypeOf(lock).Elem(), true
}

func flavorNames(lists ...[]adaptive.Info) []string {
	var names []string
	for _, info := range slices.Concat(lists...) {
		if !slices.Contains(names, info.Name) {
			names = append(names, info.Name)
		}
	}
	return names
}

// parseFlavors reads the items of -locks, and leaves out the baseline.
func parseFlavors(items []string) ([]flavor, error) {
	if len(items) == 0 {
		items = []string{"auto"}
	}
	var flavors []flavor
	for _, item := range items {
		names := []string{item}
		if adaptive.Flavor(item).String() == "all" {
			names = flavorNames(adaptive.Flavors(), adaptive.RWFlavors())
		}
		for _, name := range names {
			f, err := parseFlavor(name)
			if err != nil {
				return nil, err
			}
			if f.types != (flavor{}).types && !slices.Contains(flavors, f) {
				flavors = append(flavors, f)
			}
		}
	}
	if len(flavors) == 0 {
		return nil, fmt.Errorf("-locks: %s is the unchanged code; name a flavor to compare with it, such as auto", baseline)
	}
	return flavors, nil
}

// parseFlavor reads a name, or a mutex's and a reader-writer lock's joined by "+".
func parseFlavor(item string) (flavor, error) {
	first, second, isPair := strings.Cut(item, "+")
	if !isPair {
		second = first
	}
	names := [find.Kinds]string{adaptive.Flavor(first).String(), adaptive.RWFlavor(second).String()}
	f := flavor{name: names[find.Mutex]}
	var known [find.Kinds]bool
	for kind := range find.Kinds {
		f.types[kind], known[kind] = concreteType(kind, names[kind])
	}
	if isPair {
		f.name += "+" + names[find.RWMutex]
		if !known[find.Mutex] || !known[find.RWMutex] || strings.TrimSpace(first) == "" || strings.TrimSpace(second) == "" {
			return f, fmt.Errorf("-locks: in %s, want a mutex flavor (%s), \"+\", and a reader-writer flavor (%s)", spelling.Quote(item),
				strings.Join(flavorNames(adaptive.Flavors()), ", "), strings.Join(flavorNames(adaptive.RWFlavors()), ", "))
		}
	} else if !known[find.Mutex] && !known[find.RWMutex] {
		valid := append(flavorNames(adaptive.Flavors(), adaptive.RWFlavors()), "all")
		return f, fmt.Errorf("-locks: unknown flavor %s; did you mean %q? valid flavors: %s",
			spelling.Quote(item), spelling.Nearest(f.name, valid), strings.Join(valid, ", "))
	}
	return f, nil
}

// narrowedTo drops the kinds of which there is no lock.
func (f flavor) narrowedTo(locks []*find.Lock) (_ flavor, changesAny bool) {
	narrowed := flavor{name: f.name}
	for _, l := range locks {
		narrowed.types[l.Kind] = f.types[l.Kind]
	}
	return narrowed, narrowed.types != (flavor{}).types
}

// in returns f's types as they are named in module, the library or its copy.
func (f flavor) in(module string) (types [find.Kinds]rewrite.Type) {
	for kind, t := range f.types {
		if t != nil {
			types[kind] = rewrite.Type{Path: module + strings.TrimPrefix(t.PkgPath(), workspace.Module), Name: t.Name()}
		}
	}
	return types
}

func (f flavor) typeNames() string {
	var names []string
	for _, t := range f.types {
		if t != nil {
			names = append(names, t.String())
		}
	}
	return strings.Join(names, ", ")
}

// aliasPackage is the name of the package that gives f's types the standard names.
func (f flavor) aliasPackage() string {
	return strings.NewReplacer("-", "", "+", "").Replace(f.name) + "lock"
}

// swaps changes locks to f's types in module. An embedded lock whose field would
// get another name takes its type from the package that aliases returns for it.
func (f flavor) swaps(locks []*find.Lock, module string, aliases func(*find.Site) string) rewrite.Swaps {
	swaps, types := rewrite.Swaps{}, f.in(module)
	for _, l := range locks {
		if f.types[l.Kind] == nil {
			continue
		}
		for _, site := range l.Sites {
			if swaps[site] = types[l.Kind]; site.Embedded && types[l.Kind].Name != l.Kind.String() {
				swaps[site] = rewrite.Type{Path: aliases(site), Name: l.Kind.String()}
			}
		}
	}
	return swaps
}

// addAliases adds a package of aliases to the copy of the library.
func addAliases(w *workspace.Workspace, name string, types [find.Kinds]rewrite.Type) (importPath string, err error) {
	return path.Join(workspace.Copy, name), w.AddFile(name+"/alias.go", rewrite.Aliases(name, types))
}

// newNames lists the methods and exported fields that the flavors add to the standard locks.
func newNames(flavors []flavor) []string {
	standard := [find.Kinds]reflect.Type{reflect.TypeFor[*sync.Mutex](), reflect.TypeFor[*sync.RWMutex]()}
	var names []string
	for _, f := range flavors {
		for kind, t := range f.types {
			if t == nil {
				continue
			}
			for _, field := range reflect.VisibleFields(t) {
				if field.IsExported() && !slices.Contains(names, field.Name) {
					names = append(names, field.Name)
				}
			}
			for method := range reflect.PointerTo(t).Methods() {
				if _, ok := standard[kind].MethodByName(method.Name); !ok && !slices.Contains(names, method.Name) {
					names = append(names, method.Name)
				}
			}
		}
	}
	return names
}
