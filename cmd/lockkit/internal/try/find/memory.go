package find

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A struct reaches memory that the collector does not scan, or C, only by way of
// unsafe.Pointer. Whatever is converted to or from one is taken to do so, unless it
// holds something that cannot exist there.

// An escape is such a conversion of a type.
type escape struct {
	t     types.Type
	where string
}

func isUnsafePointer(t types.Type) bool {
	return t != nil && t.Underlying() == types.Typ[types.UnsafePointer]
}

// convert records a conversion of operand to dst.
func (f flow) convert(dst types.Type, operand ast.Expr) {
	note := func(t types.Type) {
		if t != nil {
			f.escapes = append(f.escapes, escape{t, f.where(f.node.Pos())})
		}
	}
	if isUnsafePointer(f.typeOf(operand)) {
		note(dst)
	} else if isUnsafePointer(dst) {
		note(f.typeOf(operand))
		// Given a pointer to a field, cgo may check the whole allocation.
		if address, ok := ast.Unparen(operand).(*ast.UnaryExpr); ok && address.Op == token.AND && f.generated[f.fset.File(f.node.Pos()).Name()] {
			for n := range ast.Preorder(address.X) {
				if field, ok := n.(*ast.SelectorExpr); ok {
					note(f.typeOf(field.X))
				}
			}
		}
	}
}

// bind records that a type parameter may stand for t.
func (s *search) bind(params *types.TypeParamList, arguments []types.Type) {
	for i := range min(params.Len(), len(arguments)) {
		s.bindings[params.At(i)] = append(s.bindings[params.At(i)], arguments[i])
	}
}

// bindReceiver ties a method's own type parameters to those of its type.
func (s *search) bindReceiver(method *types.Signature) {
	if named, ok := pointee(method.Recv().Type()).(*types.Named); ok {
		var params []types.Type
		for param := range named.Origin().TypeParams().TypeParams() {
			params = append(params, param)
		}
		s.bind(method.RecvTypeParams(), params)
	}
}

// pointee strips pointers and slices from t.
func pointee(t types.Type) types.Type {
	for seen := map[types.Type]bool{}; !seen[t]; {
		seen[t] = true
		switch u := t.Underlying().(type) {
		case *types.Pointer:
			t = u.Elem()
		case *types.Slice:
			t = u.Elem()
		}
	}
	return t
}

func (s *search) followEscapes() {
	followed := map[*types.TypeParam]bool{}
	for i := 0; i < len(s.escapes); i++ {
		e := s.escapes[i]
		contents := s.contents(pointee(e.t), false)
		if slices.ContainsFunc(contents, needsHeap) {
			continue
		}
		for _, t := range contents {
			if lock, ok := s.asLock(t); ok && lock.site != nil {
				lock.site.escape = cmp.Or(lock.site.escape, e.where)
			} else if param, ok := types.Unalias(t).(*types.TypeParam); ok && !followed[param] {
				followed[param] = true
				for _, argument := range s.bindings[param] {
					if pointee(argument) == argument {
						s.escapes = append(s.escapes, escape{argument, e.where})
					}
				}
			}
		}
	}
}

func needsHeap(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Map, *types.Chan, *types.Signature:
		return true
	}
	return isInterface(t)
}

// contents returns the types that lie within a value of type t and, if deep, those
// that it points to.
func (s *search) contents(t types.Type, deep bool) []types.Type {
	found, seen := []types.Type{t}, map[types.Type]bool{t: true}
	for i := 0; i < len(found); i++ {
		var inner []types.Type
		switch u := found[i].Underlying().(type) {
		case *types.Struct, *types.Array:
			inner = parts(u)
		case *types.Pointer, *types.Slice, *types.Map:
			if deep {
				inner = parts(u)
			}
		}
		for _, part := range inner {
			if !seen[part] {
				seen[part], found = true, append(found, part)
			}
		}
	}
	return found
}

// noteComparison marks the enclosing function if it hands a value that holds a lock
// to the likes of reflect.DeepEqual or cmp.Diff.
func (f flow) noteComparison(call *ast.CallExpr, stack []ast.Node) {
	name, _ := qualifiedName(call.Fun)
	function, ok := stack[1].(*ast.FuncDecl)
	if !ok || f.named == nil || name == nil || !strings.Contains(name.Name, "Equal") && name.Name != "Diff" {
		return
	}
	for _, e := range call.Args {
		if t := f.typeOf(e); t != nil && len(f.sitesIn(f.contents(t, true)...)) > 0 {
			f.named.ComparesLocks[function.Name.Name] = true
		}
	}
}
