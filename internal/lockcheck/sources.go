package lockcheck

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"

	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

// Sources names locks from the program's source, if that is where it was compiled.
// A lock does not know its name, but the call that takes it spells it out.
type sources struct {
	fset     *token.FileSet
	packages map[string]*sourcePackage // by directory
}

type sourcePackage struct {
	files map[string]*ast.File
	info  types.Info
	// What the syntax says of each variable and field.
	declarations map[types.Object]declaration
	assigned     map[types.Object]bool // again, so that the declaration does not tell the value
}

type declaration struct {
	name     string
	typ      ast.Expr // may be nil
	value    ast.Expr // likewise
	argument int      // from 1, for a parameter
}

// calls returns those on the line at the top of the stack whose function has a wanted name.
func (s *sources) calls(stack []finding.Frame, wanted func(string) bool) (p *sourcePackage, found []*ast.CallExpr) {
	if len(stack) == 0 {
		return nil, nil
	}
	path := filepath.FromSlash(stack[0].File)
	if p = s.load(filepath.Dir(path)); p.files[path] == nil {
		return nil, nil
	}
	ast.Inspect(p.files[path], func(n ast.Node) bool {
		if n == nil || s.fset.Position(n.Pos()).Line > stack[0].Line || s.fset.Position(n.End()).Line < stack[0].Line {
			return false
		}
		if call, ok := n.(*ast.CallExpr); ok && s.fset.Position(call.Lparen).Line == stack[0].Line && wanted(lastName(call.Fun)) {
			found = append(found, call)
		}
		return true
	})
	return p, found
}

// lastName returns the T of *pkg.T[int], or "".
func lastName(x ast.Expr) string {
	switch x := x.(type) {
	case *ast.Ident:
		return x.Name
	case *ast.SelectorExpr:
		return x.Sel.Name
	case *ast.StarExpr:
		return lastName(x.X)
	case *ast.IndexExpr:
		return lastName(x.X)
	case *ast.IndexListExpr:
		return lastName(x.X)
	}
	return ""
}

// load type-checks a directory as well as can be done without its imports.
func (s *sources) load(dir string) *sourcePackage {
	if s.packages == nil {
		s.fset, s.packages = token.NewFileSet(), map[string]*sourcePackage{}
	}
	if p := s.packages[dir]; p != nil {
		return p
	}
	p := &sourcePackage{files: map[string]*ast.File{}, declarations: map[types.Object]declaration{}, info: types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	s.packages[dir], p.assigned = p, map[types.Object]bool{}
	byPackage := map[string][]*ast.File{}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); filepath.Ext(path) == ".go" {
			if file, err := parser.ParseFile(s.fset, path, nil, parser.SkipObjectResolution); err == nil {
				p.files[path], byPackage[file.Name.Name] = file, append(byPackage[file.Name.Name], file)
			}
		}
	}
	for pkg, files := range byPackage {
		_, _ = (&types.Config{Error: func(error) {}}).Check(pkg, s.fset, files, &p.info)
		for _, file := range files {
			p.declare(file, "")
		}
	}
	return p
}

// declare records the declarations under root, and names them as "lockkit try" does:
// by all those that enclose them, as in Cache.mu.
func (p *sourcePackage) declare(root ast.Node, prefix string) {
	add := func(id *ast.Ident, d declaration) {
		if d.name = prefix + id.Name; p.info.Defs[id] != nil {
			p.declarations[p.info.Defs[id]] = d
		}
	}
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			inner := prefix + n.Name.Name + "."
			if n.Recv != nil && len(n.Recv.List) > 0 {
				inner = lastName(n.Recv.List[0].Type) + "." + inner
			}
			if p.declare(n.Type, inner); n.Body != nil {
				p.declare(n.Body, inner)
			}
			return false
		case *ast.TypeSpec:
			p.declare(n.Type, prefix+n.Name.Name+".")
			return false
		case *ast.FuncType:
			argument := 0
			for _, field := range n.Params.List {
				for _, id := range field.Names {
					argument++
					add(id, declaration{typ: field.Type, argument: argument})
				}
			}
			return false
		case *ast.Field:
			for _, id := range n.Names {
				add(id, declaration{typ: n.Type})
			}
			if len(n.Names) > 0 {
				p.declare(n.Type, prefix+n.Names[0].Name+".")
				return false
			}
			for id := range ast.Preorder(n.Type) {
				if id, ok := id.(*ast.Ident); ok {
					add(id, declaration{typ: n.Type})
				}
			}
		case *ast.ValueSpec:
			for i, id := range n.Names {
				add(id, declaration{typ: n.Type, value: nth(n.Values, i)})
			}
			for _, x := range append(slices.Clip(n.Values), n.Type) {
				if x != nil {
					p.declare(x, prefix+n.Names[0].Name+".")
				}
			}
			return false
		case *ast.AssignStmt:
			for i, x := range n.Lhs {
				if id, ok := x.(*ast.Ident); ok {
					add(id, declaration{value: nth(n.Rhs, i)})
					p.assigned[p.info.Uses[id]] = true
				}
			}
		case *ast.RangeStmt:
			if id, ok := n.Value.(*ast.Ident); ok {
				add(id, declaration{value: n.X})
			}
		}
		return true
	})
}

func nth(values []ast.Expr, i int) ast.Expr {
	if i < len(values) {
		return values[i]
	}
	return nil
}
