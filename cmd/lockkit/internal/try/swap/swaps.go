package swap

import (
	"fmt"
	"path"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// Swaps changes those of locks that f replaces to its types in the copy of the library.
func (p *Program) Swaps(f Flavor, locks []*find.Lock) (rewrite.Swaps, error) {
	aliases, err := p.addAliases(f.AliasPackage(), f.In(workspace.Copy))
	if err == nil && f.Name == Env.Name {
		err = p.addEnvReader()
	}
	return f.Swaps(locks, workspace.Copy, func(*find.Site) string { return aliases }), err
}

// Distinct gives each lock a type of its own. source is the text of package name,
// and declares Lock0 for p.Locks[0], and so on. It may import the internal packages
// of [workspace.Copy], and use generics whatever the user's go line says.
func (p *Program) Distinct(name string, source []byte) (rewrite.Swaps, error) {
	dir := "cmd/lockkit/" + name
	swaps := rewrite.Swaps{}
	for i, l := range p.Locks {
		var types [find.Kinds]rewrite.Type
		types[l.Kind] = rewrite.Type{Path: path.Join(workspace.Copy, dir), Name: fmt.Sprint("Lock", i)}
		for _, site := range l.Sites {
			if swaps[site] = types[l.Kind]; site.Embedded {
				aliases, err := p.addAliases(fmt.Sprint(name, i), types)
				if err != nil {
					return nil, err
				}
				swaps[site] = rewrite.Type{Path: aliases, Name: l.Kind.String()}
			}
		}
	}
	return swaps, p.Workspace.AddFile(dir+"/locks.go", source)
}

// addAliases adds a package of aliases to the copy of the library.
func (p *Program) addAliases(name string, types [find.Kinds]rewrite.Type) (importPath string, err error) {
	return path.Join(workspace.Copy, name), p.Workspace.AddFile(name+"/alias.go", rewrite.Aliases(name, types))
}
