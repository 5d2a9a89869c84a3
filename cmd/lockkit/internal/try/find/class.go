package find

import (
	"go/types"
	"iter"
	"slices"
)

// A class is a node of the union-find forest over the sites.
type class struct {
	parent *class
	size   int
	kept   string
}

func (s *Site) root() *class {
	c := s.class
	for c.parent != nil {
		c = c.parent
	}
	return c
}

// keep rules out changing the site and all that it is joined to.
func (s *Site) keep(reason string) {
	if c := s.root(); c.kept == "" {
		c.kept = reason
	}
}

func (s *Site) join(other *Site) {
	a, b := s.root(), other.root()
	if a == b {
		return
	}
	if a.size < b.size {
		a, b = b, a
	}
	b.parent, a.size = a, a.size+b.size
	s.keep(b.kept)
}

// A mention is a standard lock type within some type. Its site is nil if it was
// written in a package that is left alone.
type mention struct {
	kind Kind
	site *Site
}

// asLock reports whether t is one of the standard locks.
func (s *search) asLock(t types.Type) (m mention, ok bool) {
	for alias, ok := t.(*types.Alias); ok; alias, ok = t.(*types.Alias) {
		if site := s.marks[alias.Obj()]; site != nil {
			return mention{site.kind, site}, true
		}
		t = alias.Rhs()
	}
	if named, ok := t.(*types.Named); ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "sync" {
		m.kind, ok = kindNamed(named.Obj().Name())
		return m, ok
	}
	return m, false
}

// mentions returns the locks that the identity of the types depends on. A defined
// type is itself whatever it contains, so only its type arguments count.
func (s *search) mentions(ts ...types.Type) []mention {
	var found []mention
	for _, t := range ts {
		if m, ok := s.asLock(t); ok {
			found = append(found, m)
		} else {
			found = append(found, s.mentions(parts(t)...)...)
		}
	}
	return found
}

// sitesIn is mentions, less those of packages that are left alone.
func (s *search) sitesIn(ts ...types.Type) []*Site {
	var sites []*Site
	for _, m := range s.mentions(ts...) {
		if m.site != nil {
			sites = append(sites, m.site)
		}
	}
	return sites
}

// parts returns the types that t is put together from.
func parts(t types.Type) []types.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	case *types.Signature:
		return []types.Type{t.Params(), t.Results()}
	case *types.Tuple:
		return typesOf(t.Variables())
	case *types.Struct:
		return typesOf(t.Fields())
	case *types.Union:
		return typesOf(t.Terms())
	case *types.Named:
		return slices.Collect(t.TypeArgs().Types())
	case *types.Interface:
		return slices.AppendSeq(typesOf(t.ExplicitMethods()), t.EmbeddedTypes())
	}
	return nil
}

func typesOf[T interface{ Type() types.Type }](seq iter.Seq[T]) []types.Type {
	var ts []types.Type
	for x := range seq {
		ts = append(ts, x.Type())
	}
	return ts
}
