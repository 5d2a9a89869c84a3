package find

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// Files that build constraints exclude have no types here, and a patch must not
// break them. They are never changed, and are judged by names alone.

// noteExcluded lists the locks of an excluded file, and the names that it declares.
func (s *search) noteExcluded(p *Package, file *ast.File) {
	if strings.TrimSuffix(file.Name.Name, "_test") != p.Name {
		return // a program of its own, such as a generator
	}
	syncName := nameOfSync(file)
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		name, qualifier := qualifiedName(n)
		if name == nil {
			return true
		}
		if len(stack) <= 3 && isDeclared(name, stack) {
			p.declared[name.Name] = true
		}
		if kind, ok := kindNamed(name.Name); ok && (qualifier == nil && syncName == "." || qualifier != nil && qualifier.Name == syncName) {
			s.excludedLocks = append(s.excludedLocks, &Lock{
				Kind: kind, Decls: []Decl{{declName(n, stack), p, s.where(n.Pos())}},
				Kept: "build constraints exclude its file; see -tags",
			})
		}
		return false
	})
}

// nameOfSync returns the name under which file imports package sync, if it does.
func nameOfSync(file *ast.File) string {
	for _, spec := range file.Imports {
		if strings.Trim(spec.Path.Value, "\"`") != "sync" {
			continue
		}
		if spec.Name != nil {
			return spec.Name.Name
		}
		return "sync"
	}
	return ""
}

func isDeclared(id *ast.Ident, stack []ast.Node) bool {
	switch parent := stack[len(stack)-1].(type) {
	case *ast.Field:
		return slices.Contains(parent.Names, id)
	case *ast.ValueSpec:
		return slices.Contains(parent.Names, id)
	case *ast.TypeSpec:
		return parent.Name == id
	case *ast.FuncDecl:
		return parent.Name == id
	case *ast.SelectorExpr:
		return parent.Sel == id && isEmbedded(stack[:len(stack)-1])
	}
	return false
}

var lockMethods = []string{"Lock", "Unlock", "TryLock", "RLock", "RUnlock", "TryRLock", "RLocker"}

// A visibleName is how other files refer to a declaration.
type visibleName struct {
	dir, name string // dir is empty if the name is exported
}

func nameIn(dir, name string) visibleName {
	if token.IsExported(name) {
		dir = ""
	}
	return visibleName{dir, name}
}

// exposures maps names to the sites that a use of them can reach.
type exposures struct {
	byUse, byLiteral map[visibleName][]*Site // the latter through a literal without keys
}

func (e exposures) add(s *search, dir string, obj types.Object) {
	if scope := obj.Parent(); scope != nil && scope != obj.Pkg().Scope() {
		return
	}
	name, t := nameIn(dir, obj.Name()), obj.Type()
	if _, isType := obj.(*types.TypeName); isType {
		if _, isLock := s.asLock(t); !isLock {
			t = t.Underlying()
		}
	}
	names := e.byUse
	if _, isStruct := t.(*types.Struct); isStruct { // its fields have names of their own
		names = e.byLiteral
	}
	if sites := s.sitesIn(t); len(sites) > 0 {
		names[name] = append(names[name], sites...)
	}
}

// keepIfExcludedFilesCare keeps a lock if an excluded file does more with its name
// than call its methods, or declares the name again while other sites depend on it.
func (s *search) keepIfExcludedFilesCare(e exposures) {
	for _, u := range s.units {
		for _, file := range u.excluded {
			syncName := nameOfSync(file)
			ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
				if _, qualifier := qualifiedName(n); qualifier != nil && qualifier.Name == syncName && !isEmbedded(stack) {
					return false // the type, not a field named after it
				}
				id, ok := n.(*ast.Ident)
				if !ok || id == file.Name {
					return true
				}
				name := nameIn(u.Dir, id.Name)
				sites := e.byUse[name]
				if lit, ok := user(id, stack).(*ast.CompositeLit); ok && len(lit.Elts) > 0 {
					if _, keyed := lit.Elts[0].(*ast.KeyValueExpr); !keyed {
						sites = slices.Concat(sites, e.byLiteral[name])
					}
				}
				if call, ok := user(id, stack).(*ast.SelectorExpr); ok && slices.Contains(lockMethods, call.Sel.Name) {
					return true
				}
				for _, site := range sites {
					if !isDeclared(id, stack) || site.root().size > 1 {
						site.keep("a file that build constraints exclude may depend on its type (" + s.where(id.Pos()) + ")")
					}
				}
				return true
			})
		}
	}
}

// user returns the node that uses id, looking past its qualifier and any index.
func user(id *ast.Ident, stack []ast.Node) ast.Node {
	var operand ast.Node = id
	for _, n := range slices.Backward(stack) {
		selector, isSelector := n.(*ast.SelectorExpr)
		index, isIndex := n.(*ast.IndexExpr)
		if isSelector && selector.Sel == operand || isIndex && index.X == operand {
			operand = n
			continue
		}
		return n
	}
	return nil
}
