package find

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
)

const throughTypeParameter = "it passes through a type parameter"

// keep keeps the sites in ts, for a reason that arises at this node.
func (f flow) keep(reason string, ts ...types.Type) {
	for _, site := range f.sitesIn(ts...) {
		site.keep(f.at(reason))
	}
}

func (f flow) at(reason string) string { return fmt.Sprintf("%s (%s)", reason, f.where(f.node.Pos())) }

func isInterface(t types.Type) bool {
	_, isParameter := types.Unalias(t).(*types.TypeParam)
	return t != nil && !isParameter && types.IsInterface(t)
}

func isNil(t types.Type) bool { return t == nil || t == types.Typ[types.UntypedNil] }

// assign records that a value of type src is assigned or converted to dst.
func (f flow) assign(dst, src types.Type) {
	if isInterface(dst) && !isNil(src) {
		f.box(dst.Underlying().(*types.Interface), src)
	} else {
		f.unify(dst, src)
	}
}

func (f flow) compare(a, b types.Type) {
	if isInterface(b) {
		a, b = b, a
	}
	f.assign(a, b)
}

// unify joins the sites at matching places of two types that must agree.
func (f flow) unify(a, b types.Type) {
	if a == b || isNil(a) || isNil(b) {
		return
	}
	lockA, isLockA := f.asLock(a)
	lockB, isLockB := f.asLock(b)
	if isLockA && isLockB {
		f.meet(lockA, lockB)
		return
	}
	x, y := types.Unalias(a), types.Unalias(b)
	namedX, isNamedX := x.(*types.Named)
	namedY, isNamedY := y.(*types.Named)
	if !isLockA && !isLockB && (!isNamedX || !isNamedY || namedX.Obj() != namedY.Obj()) {
		x, y = x.Underlying(), y.Underlying()
	}
	partsX, partsY := parts(x), parts(y)
	_, literalX := x.(*types.Interface)
	_, literalY := y.(*types.Interface)
	switch {
	case literalX && literalY: // equal method sets may be spelled differently
		f.meet(f.mentions(x, y)...)
	case isLockA || isLockB || reflect.TypeOf(x) != reflect.TypeOf(y) || len(partsX) != len(partsY):
		f.keep("it is converted to or from another type", a, b)
	default:
		for i := range partsX {
			f.unify(partsX[i], partsY[i])
		}
	}
}

// meet makes all the mentions of each kind one type.
func (f flow) meet(mentions ...mention) {
	for kind := range Kinds {
		var first *Site
		foreign := false
		for _, m := range mentions {
			switch {
			case m.kind != kind:
			case m.site == nil:
				foreign = true
			case first == nil:
				first = m.site
			default:
				first.join(m.site)
			}
		}
		if first != nil && foreign {
			first.keep(f.at(f.crossing()))
		}
	}
}

// crossing names the package that brings a standard lock to this node.
func (f flow) crossing() string {
	if f.named == nil {
		return "it is used by package " + f.PkgPath + ", which was not named"
	}
	for n := range ast.Preorder(f.node) {
		id, _ := n.(*ast.Ident)
		obj := f.info.Uses[id]
		if obj == nil || obj.Pkg() == nil || obj.Pkg() == f.types {
			continue
		}
		for _, m := range f.mentions(obj.Type()) {
			if m.site == nil {
				return fmt.Sprintf("it meets %s of package %s, which is left alone", obj.Name(), obj.Pkg().Path())
			}
		}
	}
	return "it meets a lock of a package that is left alone"
}
