package swap

import (
	"fmt"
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

// Baseline is the name of the unchanged code.
const Baseline = "sync"

// A Flavor is what to put in place of each kind of lock.
type Flavor struct {
	Name  string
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
	if err != nil || name == Baseline {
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

// ParseFlavors reads the items of -locks, and leaves out the baseline.
func ParseFlavors(items []string) ([]Flavor, error) {
	if len(items) == 0 {
		items = []string{"auto"}
	}
	var flavors []Flavor
	for _, item := range items {
		names := []string{item}
		if adaptive.Flavor(item).String() == "all" {
			names = flavorNames(adaptive.Flavors(), adaptive.RWFlavors())
		}
		for _, name := range names {
			f, err := ParseFlavor(name, "all")
			if err != nil {
				return nil, err
			}
			if f.types != (Flavor{}).types && !slices.Contains(flavors, f) {
				flavors = append(flavors, f)
			}
		}
	}
	if len(flavors) == 0 {
		return nil, fmt.Errorf("-locks: %s is the unchanged code; name a flavor to compare with it, such as auto", Baseline)
	}
	return flavors, nil
}

// ParseFlavor reads a name, or a mutex's and a reader-writer lock's joined by "+".
// An error offers the caller's other words along with the flavors.
func ParseFlavor(item string, others ...string) (Flavor, error) {
	first, second, isPair := strings.Cut(item, "+")
	if !isPair {
		second = first
	}
	names := [find.Kinds]string{adaptive.Flavor(first).String(), adaptive.RWFlavor(second).String()}
	f := Flavor{Name: names[find.Mutex]}
	var known [find.Kinds]bool
	for kind := range find.Kinds {
		f.types[kind], known[kind] = concreteType(kind, names[kind])
	}
	if isPair {
		f.Name += "+" + names[find.RWMutex]
		if !known[find.Mutex] || !known[find.RWMutex] || strings.TrimSpace(first) == "" || strings.TrimSpace(second) == "" {
			return f, fmt.Errorf("-locks: in %s, want a mutex flavor (%s), \"+\", and a reader-writer flavor (%s)", spelling.Quote(item),
				strings.Join(flavorNames(adaptive.Flavors()), ", "), strings.Join(flavorNames(adaptive.RWFlavors()), ", "))
		}
	} else if !known[find.Mutex] && !known[find.RWMutex] {
		valid := append(flavorNames(adaptive.Flavors(), adaptive.RWFlavors()), others...)
		return f, fmt.Errorf("-locks: unknown flavor %s;%s valid flavors: %s",
			spelling.Quote(item), spelling.Suggest(f.Name, valid), strings.Join(valid, ", "))
	}
	return f, nil
}

// plainData are the types that hold no pointer, and so can live wherever sync's can.
var plainData = [find.Kinds]reflect.Type{reflect.TypeFor[adaptive.Mutex](), reflect.TypeFor[adaptive.RWMutex]()}

// HasKind reports whether f has a type for that kind of lock.
func (f Flavor) HasKind(kind find.Kind) bool { return f.types[kind] != nil }

// Replaces reports whether f has a type that can take l's place.
func (f Flavor) Replaces(l *find.Lock) bool {
	return f.HasKind(l.Kind) && (l.OffHeap == "" || f.types[l.Kind] == plainData[l.Kind])
}

// NarrowedTo drops the kinds of which there is no lock.
func (f Flavor) NarrowedTo(locks []*find.Lock) (_ Flavor, changesAny bool) {
	narrowed := Flavor{Name: f.Name}
	for _, l := range locks {
		if f.Replaces(l) {
			narrowed.types[l.Kind] = f.types[l.Kind]
		}
	}
	return narrowed, narrowed.types != (Flavor{}).types
}

// In returns f's types as they are named in module, the library or its copy.
func (f Flavor) In(module string) (types [find.Kinds]rewrite.Type) {
	for kind, t := range f.types {
		if t != nil {
			types[kind] = rewrite.Type{Path: module + strings.TrimPrefix(t.PkgPath(), workspace.Module), Name: t.Name()}
		}
	}
	return types
}

// TypeNames lists f's types.
func (f Flavor) TypeNames() string {
	var names []string
	for _, t := range f.types {
		if t != nil {
			names = append(names, t.String())
		}
	}
	return strings.Join(names, ", ")
}

// AliasPackage is the name of the package that gives f's types the standard names.
func (f Flavor) AliasPackage() string {
	return strings.NewReplacer("-", "", "+", "").Replace(f.Name) + "lock"
}

// Swaps changes locks to f's types in module. One of [Env], or an embedded one whose
// field would get another name, takes its type from the package that aliases returns for it.
func (f Flavor) Swaps(locks []*find.Lock, module string, aliases func(*find.Site) string) rewrite.Swaps {
	swaps, types := rewrite.Swaps{}, f.In(module)
	for _, l := range locks {
		if !f.Replaces(l) {
			continue
		}
		for _, site := range l.Sites {
			if swaps[site] = types[l.Kind]; site.Embedded && types[l.Kind].Name != l.Kind.String() || f.Name == Env.Name {
				swaps[site] = rewrite.Type{Path: aliases(site), Name: l.Kind.String()}
			}
		}
	}
	return swaps
}

// NewNames lists the methods and exported fields that the flavors add to the standard locks.
func NewNames(flavors ...Flavor) []string {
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
