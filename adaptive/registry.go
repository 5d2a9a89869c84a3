package adaptive

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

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
	kind    string
	mu      sync.RWMutex
	entries []entry[Build]
}

type entry[Build any] struct {
	Info
	build Build
}

// canonical spells a name the way that registries keep it.
func canonical(name string) string {
	// A byte-order mark comes along when the name is all that a file holds.
	name = strings.TrimSpace(strings.TrimPrefix(name, "\ufeff"))
	if name == "" {
		return "auto"
	}
	return strings.ToLower(strings.ReplaceAll(strings.Join(strings.Fields(name), "-"), "_", "-"))
}

func (r *registry[Build]) find(name string) (entry[Build], error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	key := canonical(name)
	if i := r.index(key); i >= 0 {
		return r.entries[i], nil
	}
	names := make([]string, len(r.entries))
	for i, e := range r.entries {
		names[i] = e.Name
	}
	return entry[Build]{}, fmt.Errorf("lockkit: unknown %s flavor %s; did you mean %q? valid flavors: %s",
		r.kind, spelling.Quote(name), spelling.Nearest(key, names), strings.Join(names, ", "))
}

func (r *registry[Build]) index(key string) int {
	return slices.IndexFunc(r.entries, func(e entry[Build]) bool { return e.Name == key })
}

func (r *registry[Build]) list() []Info {
	r.mu.RLock()
	defer r.mu.RUnlock()
	infos := make([]Info, len(r.entries))
	for i, e := range r.entries {
		infos[i] = e.Info
	}
	return infos
}

func (r *registry[Build]) add(info Info, build Build) error {
	if strings.TrimSpace(info.Name) == "" {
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
	if r.index(info.Name) >= 0 {
		return fmt.Errorf("lockkit: there is already a %s flavor named %q", r.kind, info.Name)
	}
	r.entries = append(r.entries, entry[Build]{info, build})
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
