package find

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// locks gathers the sites by class, and names each class by its declarations.
func (s *search) locks() []*Lock {
	var locks []*Lock
	byClass := map[*class]*Lock{}
	for _, site := range s.sites {
		if byClass[site.root()] == nil {
			byClass[site.root()] = &Lock{Kind: site.kind}
			locks = append(locks, byClass[site.root()])
		}
		lock := byClass[site.root()]
		lock.Sites, lock.OffHeap = append(lock.Sites, site), cmp.Or(lock.OffHeap, site.escape)
	}

	// Local variables name a lock only if nothing longer-lived does.
	locals := map[*Lock][]Decl{}
	exposed := exposures{map[visibleName][]*Site{}, map[visibleName][]*Site{}}
	s.eachDefinition(func(u *unit, obj types.Object, id *ast.Ident, stack []ast.Node) {
		exposed.add(s, u.Dir, obj)
		v, ok := obj.(*types.Var)
		if !ok || u.named == nil {
			return
		}
		if site := s.held(v.Type()); site != nil {
			lock, decl := byClass[site.root()], Decl{declName(id, stack), u.named, s.where(id.Pos())}
			switch v.Kind() {
			case types.FieldVar, types.PackageVar:
				lock.Decls = append(lock.Decls, decl)
			case types.LocalVar:
				locals[lock] = append(locals[lock], decl)
			}
		}
	})
	s.keepIfExcludedFilesCare(exposed)

	for class, lock := range byClass {
		lock.Kept = class.kept
		if len(lock.Decls) == 0 {
			lock.Decls = locals[lock]
		}
		if len(lock.Decls) == 0 {
			lock.Decls = []Decl{lock.Sites[0].owner}
		}
	}
	return locks
}

func (s *search) eachDefinition(visit func(*unit, types.Object, *ast.Ident, []ast.Node)) {
	done := map[*ast.File]bool{}
	for _, u := range s.units {
		for _, file := range u.files {
			if done[file] {
				continue
			}
			done[file] = true
			ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
				if id, ok := n.(*ast.Ident); ok && u.info.Defs[id] != nil {
					visit(u, u.info.Defs[id], id, stack)
				}
				return true
			})
		}
	}
}

// held returns the site of the locks that a variable of type t holds, by itself or
// in pointers and containers.
func (s *search) held(t types.Type) *Site {
	if lock, ok := s.asLock(t); ok {
		return lock.site
	}
	switch types.Unalias(t).(type) {
	case *types.Struct, *types.Signature, *types.Interface:
		return nil
	}
	for _, part := range slices.Backward(parts(t)) {
		if site := s.held(part); site != nil {
			return site
		}
	}
	return nil
}

// declName joins the names of the declarations that enclose n, as in Cache.mu.
func declName(n ast.Node, stack []ast.Node) string {
	var names []string
	add := func(ids ...*ast.Ident) {
		if i := slices.IndexFunc(ids, func(id *ast.Ident) bool { return id == n }); len(ids) > 0 {
			names = append(names, ids[max(i, 0)].Name)
		}
	}
	for _, outer := range stack {
		switch outer := outer.(type) {
		case *ast.FuncDecl:
			if outer.Recv != nil && len(outer.Recv.List) > 0 {
				add(baseName(outer.Recv.List[0].Type)...)
			}
			add(outer.Name)
		case *ast.TypeSpec:
			add(outer.Name)
		case *ast.ValueSpec:
			add(outer.Names...)
		case *ast.Field:
			if add(outer.Names...); len(outer.Names) == 0 {
				add(baseName(outer.Type)...)
			}
		case *ast.AssignStmt:
			if id, ok := n.(*ast.Ident); ok && slices.Contains(outer.Lhs, ast.Expr(id)) {
				add(id)
			}
		case *ast.RangeStmt:
			if id, ok := n.(*ast.Ident); ok && (outer.Key == n || outer.Value == n) {
				add(id)
			}
		}
	}
	return strings.Join(names, ".")
}

// baseName returns the name of a receiver's or an embedded field's type, if it has one.
func baseName(t ast.Expr) []*ast.Ident {
	switch t := ast.Unparen(t).(type) {
	case *ast.Ident:
		return []*ast.Ident{t}
	case *ast.SelectorExpr:
		return baseName(t.Sel)
	case *ast.StarExpr:
		return baseName(t.X)
	case *ast.IndexExpr:
		return baseName(t.X)
	case *ast.IndexListExpr:
		return baseName(t.X)
	}
	return nil
}
