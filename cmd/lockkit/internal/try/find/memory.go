package find

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A struct reaches memory that the collector does not scan, or C, only by way of
// unsafe.Pointer. Whatever is converted to or from one is taken to do so. A map,
// channel, function or interface in it proves nothing, as it may stay nil: the
// conversion must also be one that needs no such memory.

// An escape is such a conversion of a type.
type escape struct {
	t     types.Type
	where string
	tame  bool // it serves package atomic, or gives an address to compare
}

func isUnsafePointer(t types.Type) bool {
	return t != nil && t.Underlying() == types.Typ[types.UnsafePointer]
}

// convert records a conversion of operand to dst.
func (f flow) convert(dst types.Type, operand ast.Expr, stack []ast.Node) {
	note := func(t types.Type, tame bool) {
		if t != nil {
			f.escapes = append(f.escapes, escape{t, f.where(f.node.Pos()), tame})
		}
	}
	if isUnsafePointer(f.typeOf(operand)) {
		note(dst, f.callsAtomic(operand))
	} else if isUnsafePointer(dst) {
		outer, _ := stack[len(stack)-1].(*ast.CallExpr)
		tame := slices.ContainsFunc(stack, f.callsAtomic) || outer != nil && f.typeOf(outer.Fun) == types.Typ[types.Uintptr]
		note(f.typeOf(operand), tame)
		// Given a pointer to a field, cgo may check the whole allocation.
		if address, ok := ast.Unparen(operand).(*ast.UnaryExpr); ok && address.Op == token.AND && f.linksC {
			for n := range ast.Preorder(address.X) {
				if field, ok := n.(*ast.SelectorExpr); ok {
					note(f.typeOf(field.X), tame)
				}
			}
		}
	}
}

func (f flow) callsAtomic(n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return false
	}
	name, _ := qualifiedName(call.Fun)
	function := f.info.Uses[name]
	return function != nil && function.Pkg() != nil && function.Pkg().Path() == "sync/atomic"
}

// lend records the type arguments of a generic whose source is not read. If its
// package imports unsafe, it may be an allocator.
func (f flow) lend(generic types.Object, arguments []types.Type) {
	for _, t := range arguments {
		if pointee(t) == t && slices.ContainsFunc(f.libraries, func(p *packages.Package) bool {
			return p.PkgPath == generic.Pkg().Path() && p.Imports["unsafe"] != nil
		}) {
			f.escapes = append(f.escapes, escape{t: t, where: f.where(f.node.Pos()) + ", by way of " + generic.Pkg().Path()})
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
	type use struct {
		param *types.TypeParam
		tame  bool
	}
	followed := map[use]bool{}
	for i := 0; i < len(s.escapes); i++ {
		e := s.escapes[i]
		contents := s.contents(pointee(e.t), false)
		if e.tame && slices.ContainsFunc(contents, needsHeap) {
			continue
		}
		for _, t := range contents {
			if lock, ok := s.asLock(t); ok && lock.site != nil {
				lock.site.escape = cmp.Or(lock.site.escape, e.where)
			} else if param, ok := types.Unalias(t).(*types.TypeParam); ok && !followed[use{param, e.tame}] {
				followed[use{param, e.tame}] = true
				for _, argument := range s.bindings[param] {
					if pointee(argument) == argument {
						s.escapes = append(s.escapes, escape{argument, e.where, e.tame})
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
