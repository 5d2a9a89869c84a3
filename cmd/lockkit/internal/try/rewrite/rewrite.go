// Package rewrite changes the lock types in source files.
package rewrite

import (
	"bytes"
	"cmp"
	"fmt"
	"go/format"
	"go/parser"
	"go/token"
	"path"
	"slices"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/imports"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
)

// A Type is a lock type to change to. Its package is named after its directory.
type Type struct{ Path, Name string }

// Swaps gives the new type of each site that is to change.
type Swaps map[*find.Site]Type

// KeepingLines returns the changed files by path. Everything stays on its line, so
// that failures and profiles point into the user's files.
func (s Swaps) KeepingLines() map[string][]byte {
	files := map[string][]byte{}
	for file, c := range s.changes() {
		for _, p := range c.added {
			c.edit(find.Span{Start: file.Clause.End, End: file.Clause.End}, fmt.Sprintf("; import %s %q", c.names[p], p))
		}
		for _, unused := range c.unused {
			c.edit(unused.Name, "_ ")
		}
		files[file.Path] = c.apply()
	}
	return files
}

// Formatted returns the changed files as gofmt and goimports would leave them.
func (s Swaps) Formatted() (map[*find.File][]byte, error) {
	files := map[*find.File][]byte{}
	for file, c := range s.changes() {
		text, err := c.format()
		if err != nil {
			return nil, fmt.Errorf("formatting %s: %w", file.Path, err)
		}
		files[file] = text
	}
	return files, nil
}

// A change is all that happens to one file.
type change struct {
	file   *find.File
	edits  []edit
	names  map[string]string // of the imports that the new types need, by path
	added  []string          // the paths that are new
	unused []*find.SyncImport
}

type edit struct {
	find.Span
	text string
}

func (s Swaps) changes() map[*find.File]*change {
	sites := map[*find.File][]*find.Site{}
	for site := range s {
		sites[site.File] = append(sites[site.File], site)
	}
	changes := map[*find.File]*change{}
	for file, sites := range sites {
		c := &change{file: file, names: map[string]string{}}
		changes[file] = c
		gone := map[*find.SyncImport]int{}
		slices.SortFunc(sites, func(a, b *find.Site) int { return cmp.Compare(a.Name.Start, b.Name.Start) })
		for _, site := range sites {
			c.swap(site, s[site])
			if gone[site.Import]++; gone[site.Import] == site.Import.Uses {
				c.unused = append(c.unused, site.Import)
			}
		}
	}
	return changes
}

func (c *change) swap(site *find.Site, to Type) {
	if name := c.importName(to.Path); site.Qualifier == (find.Span{}) {
		c.edit(site.Name, name+"."+to.Name)
	} else { // a comment or a line break may stand between the two
		c.edit(site.Qualifier, name)
		c.edit(site.Name, to.Name)
	}
}

// importName imports a package if need be, under a name that clashes with nothing.
func (c *change) importName(importPath string) string {
	if name := cmp.Or(c.names[importPath], c.file.Imports[importPath]); name != "" {
		return name
	}
	taken := func(name string) bool {
		return c.file.Declares(name) || slices.ContainsFunc(c.added, func(p string) bool { return c.names[p] == name })
	}
	name := path.Base(importPath)
	for n := 2; taken(name); n++ {
		name = fmt.Sprint(path.Base(importPath), n)
	}
	c.names[importPath], c.added = name, append(c.added, importPath)
	return name
}

func (c *change) edit(at find.Span, text string) { c.edits = append(c.edits, edit{at, text}) }

func (c *change) apply() []byte {
	slices.SortStableFunc(c.edits, func(a, b edit) int { return cmp.Compare(a.Start, b.Start) })
	var text []byte
	done := 0
	for _, e := range c.edits {
		text = append(append(text, c.file.Source[done:e.Start]...), e.text...)
		done = e.End
	}
	return append(text, c.file.Source[done:]...)
}

func (c *change) format() ([]byte, error) {
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, c.file.Path, c.apply(), parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	added, unused := c.added, c.unused
	if len(syntax.Imports) == 1 && len(unused) == 1 && c.names[added[0]] == path.Base(added[0]) {
		// A lone import keeps its form and its comments.
		syntax.Imports[0].Name = nil
		astutil.RewriteImport(fset, syntax, "sync", added[0])
		added, unused = added[1:], nil
	}
	for _, p := range added {
		if name := c.names[p]; name == path.Base(p) {
			astutil.AddImport(fset, syntax, p)
		} else {
			astutil.AddNamedImport(fset, syntax, name, p)
		}
	}
	for _, spec := range unused {
		astutil.DeleteNamedImport(fset, syntax, string(c.file.Source[spec.Name.Start:spec.Name.End]), "sync")
	}
	var text bytes.Buffer
	if err := format.Node(&text, fset, syntax); err != nil {
		return nil, err
	}
	// This sets the new imports apart from the standard library's.
	return imports.Process(c.file.Path, text.Bytes(), &imports.Options{FormatOnly: true, Comments: true, TabIndent: true, TabWidth: 8})
}

// Aliases returns the source of a package that gives lock types the standard
// names. Embedding such an alias keeps the field's name.
func Aliases(name string, types [find.Kinds]Type) []byte {
	var importLines, aliases bytes.Buffer
	for kind, t := range types {
		if t != (Type{}) {
			fmt.Fprintf(&importLines, "%q\n", t.Path)
			fmt.Fprintf(&aliases, "\n// %s stands in for sync.%[1]s.\ntype %[1]s = %s.%s\n", find.Kind(kind), path.Base(t.Path), t.Name)
		}
	}
	text, err := format.Source(fmt.Appendf(nil, `// Package %s names locks as package sync does,
// so that a struct which embeds one keeps the name of its field.
package %[1]s

import (
%s)
%s`, name, &importLines, &aliases))
	if err != nil {
		panic("lockkit: " + err.Error()) // no part of the text is the user's
	}
	return text
}
