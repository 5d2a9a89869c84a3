package adaptive

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/spelling"
)

// Info describes a flavor.
type Info struct {
	Name, Summary string
	FIFO          bool // grants in arrival order
}

// maxNameLength bounds a flavor's name, in bytes.
const maxNameLength = 64

// A registry maps the names of one kind of flavor to their constructors.
type registry[Build any] struct {
	kind      string
	entries   []*entry[Build]                     // the built-in ones, "auto" first
	preferred atomics.HiddenPointer[entry[Build]] // what selectable locks run by default

	mu         sync.RWMutex
	registered []*entry[Build]
}

type entry[Build any] struct {
	Info
	build Build
}

// canonical spells a name the way that registries keep it.
func canonical(name string) string {
	if name = trimmed(name); name == "" {
		return "auto"
	}
	return strings.ToLower(strings.ReplaceAll(strings.Join(strings.Fields(name), "-"), "_", "-"))
}

// A byte-order mark comes along when the name is all that a file holds.
func trimmed(name string) string { return strings.TrimSpace(strings.TrimPrefix(name, "\ufeff")) }

// all needs r.mu.
func (r *registry[Build]) all() []*entry[Build] { return slices.Concat(r.entries, r.registered) }

// builtIn returns the built-in flavor of a canonical name, or nil.
func (r *registry[Build]) builtIn(key string) *entry[Build] {
	for _, e := range r.entries {
		if e.Name == key {
			return e
		}
	}
	return nil
}

func (r *registry[Build]) find(name string) (*entry[Build], error) {
	key := canonical(name)
	if e := r.builtIn(key); e != nil {
		return e, nil
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	var names []string
	for _, e := range r.all() {
		if e.Name == key {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return nil, fmt.Errorf("lockkit: unknown %s flavor %s;%s valid flavors: %s",
		r.kind, spelling.Quote(name), spelling.Suggest(key, names), strings.Join(names, ", "))
}

func (r *registry[Build]) list() (infos []Info) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, e := range r.all() {
		infos = append(infos, e.Info)
	}
	return infos
}

func (r *registry[Build]) add(info Info, build Build) error {
	if trimmed(info.Name) == "" {
		return fmt.Errorf("lockkit: a %s flavor needs a name", r.kind)
	}
	info.Name = canonical(info.Name)
	unusable := func(c rune) bool { return c == ',' || c == unicode.ReplacementChar || !unicode.IsPrint(c) }
	if len(info.Name) > maxNameLength || strings.ContainsFunc(info.Name, unusable) {
		return fmt.Errorf("lockkit: flavor name %s must be at most %d bytes of printable text without commas",
			spelling.Quote(info.Name), maxNameLength)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.ContainsFunc(r.all(), func(e *entry[Build]) bool { return e.Name == info.Name }) {
		return fmt.Errorf("lockkit: there is already a %s flavor named %q", r.kind, info.Name)
	}
	r.registered = append(r.registered, &entry[Build]{info, build})
	return nil
}

// setName stores the canonical form of a known name in dst.
func setName[Name ~string, Build any](dst *Name, r *registry[Build], name string) error {
	e, err := r.find(name)
	if err == nil {
		*dst = Name(e.Name)
	}
	return err
}

// newLock returns an unlocked lock of the named flavor.
func newLock[L Locker](r *registry[func() L], name string) (lock L, err error) {
	e, err := r.find(name)
	if err != nil {
		return lock, err
	}
	return buildLock(r, e, checkingNew)
}

//go:norace
func buildLock[L Locker](r *registry[func() L], e *entry[func() L], check bool) (L, error) {
	if checking && check && r.builtIn(e.Name) != nil {
		return withChecker(e.build()), nil
	}
	return notNil(e.Name, e.build())
}

// notNil checks what a flavor's function has built.
func notNil[T any](flavor string, built T) (T, error) {
	if any(built) == nil {
		return built, fmt.Errorf("lockkit: the function registered for flavor %q returned nil", flavor)
	}
	return built, nil
}

func errNoBuild(info Info) error {
	return fmt.Errorf("lockkit: flavor %s needs a function that builds it", spelling.Quote(info.Name))
}
