package find

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/parser"
	"go/types"
	"maps"
	"os"
	"slices"
)

// dynamicUses are the uses of one kind of lock whose other end no assignment shows.
type dynamicUses struct {
	boxed     []*Site // stored in an interface
	arguments []*Site // in type arguments
	// Where the program first asserts the type, and where a package that is left
	// alone first makes it a type argument.
	assertion, foreignArgument string
}

// box records that a value of type src is stored in an interface.
func (f flow) box(dst *types.Interface, src types.Type) {
	for method := range dst.Methods() {
		if len(f.mentions(method.Type())) == 0 {
			continue
		}
		if obj, _, _ := types.LookupFieldOrMethod(src, true, method.Pkg(), method.Name()); obj != nil {
			f.unify(method.Type(), obj.Type())
		}
	}
	if isInterface(src) {
		return
	}
	for _, site := range f.sitesIn(src) {
		f.dynamic[site.kind].boxed = append(f.dynamic[site.kind].boxed, site)
	}
}

// assert records a type assertion, or a case of a type switch.
func (f flow) assert(t types.Type) {
	f.keep("it is the type of a type assertion, whose value may come from anywhere", t)
	for _, m := range f.mentions(t) {
		uses := &f.dynamic[m.kind]
		uses.assertion = cmp.Or(uses.assertion, f.where(f.node.Pos()))
	}
}

func (f flow) instantiate(generic types.Object, instance types.Instance) {
	parameterized, ok := generic.Type().(interface{ TypeParams() *types.TypeParamList })
	if !ok {
		return
	}
	var constraints []types.Type
	for param := range parameterized.TypeParams().TypeParams() {
		constraints = append(constraints, constraintTerms(param.Constraint())...)
	}
	arguments := slices.Collect(instance.TypeArgs.Types())
	f.bind(parameterized.TypeParams(), arguments)
	f.lend(generic, arguments)
	if len(f.mentions(constraints...)) > 0 {
		for _, argument := range arguments {
			f.keep("a type constraint of "+generic.Name()+" names the standard lock", argument, argument.Underlying())
			for _, constraint := range constraints {
				if methods, ok := constraint.(*types.Interface); ok {
					f.box(methods, argument)
				}
			}
		}
	}
	for _, m := range f.mentions(arguments...) {
		if uses := &f.dynamic[m.kind]; m.site != nil {
			uses.arguments = append(uses.arguments, m.site)
		} else {
			uses.foreignArgument = cmp.Or(uses.foreignArgument, f.where(f.node.Pos()))
		}
	}
}

// constraintTerms returns a constraint and all that it embeds, with their names resolved.
func constraintTerms(t types.Type) []types.Type {
	switch u := t.Underlying().(type) {
	case *types.Interface:
		terms := []types.Type{u}
		for embedded := range u.EmbeddedTypes() {
			terms = append(terms, constraintTerms(embedded)...)
		}
		return terms
	case *types.Union:
		var terms []types.Type
		for term := range u.Terms() {
			terms = append(terms, constraintTerms(term.Type())...)
		}
		return terms
	}
	return []types.Type{t}
}

// followDynamicTypes assumes the worst of what is decided at run time.
func (s *search) followDynamicTypes() {
	s.matchMethods()
	if len(s.dynamic[Mutex].boxed)+len(s.dynamic[RWMutex].boxed) > 0 {
		s.findAssertionsInLibraries()
	}
	for kind, uses := range s.dynamic {
		exposed := slices.Concat(uses.arguments, uses.boxed)
		for _, site := range exposed {
			// The type checker shares instances whose arguments differ only in their
			// aliases, and generic code may assert any value to its parameter.
			if len(uses.arguments) > 0 {
				site.join(exposed[0])
			}
			if uses.foreignArgument != "" {
				site.keep("it may meet a type argument from a package that is left alone (" + uses.foreignArgument + ")")
			}
			if uses.assertion != "" {
				site.keep("it may reach a type assertion to sync." + Kind(kind).String() + " (" + uses.assertion + ")")
			}
		}
	}
}

// matchMethods joins the signature of each interface method to all that equal it,
// since an assertion can pair any type with any interface.
func (s *search) matchMethods() {
	if len(s.methods) == 0 {
		return
	}
	for _, path := range slices.Sorted(maps.Keys(s.imported)) {
		scope := s.imported[path].Scope()
		for _, name := range scope.Names() {
			if named, ok := scope.Lookup(name).Type().(*types.Named); ok {
				methods := named.Methods()
				if iface, ok := named.Underlying().(*types.Interface); ok {
					methods = iface.Methods()
				}
				for m := range methods {
					if s.methods[m.Name()] != nil {
						s.methods[m.Name()] = append(s.methods[m.Name()], m)
					}
				}
			}
		}
	}
	isAbstract := func(m *types.Func) bool { return types.IsInterface(m.Signature().Recv().Type()) }
	for _, name := range slices.Sorted(maps.Keys(s.methods)) {
		for _, abstract := range s.methods[name] {
			for _, other := range s.methods[name] {
				if isAbstract(abstract) && other != abstract {
					s.matchSignatures(abstract, other)
				}
			}
		}
	}
}

// matchSignatures compares only the locks, so that it holds for any instance of a
// generic type too.
func (s *search) matchSignatures(a, b *types.Func) {
	as, bs := s.mentions(a.Type()), s.mentions(b.Type())
	if !slices.EqualFunc(as, bs, func(x, y mention) bool { return x.kind == y.kind }) {
		return
	}
	for i := range as {
		switch x, y := as[i].site, bs[i].site; {
		case x != nil && y != nil:
			x.join(y)
		case x != nil:
			x.keep("its method must match " + b.FullName() + ", which is left alone")
		case y != nil:
			y.keep("its method must match " + a.FullName() + ", which is left alone")
		}
	}
}

// findAssertionsInLibraries reads the packages that were not checked from source.
// Lacking their types, it takes any Mutex for sync's.
func (s *search) findAssertionsInLibraries() {
	for _, p := range s.libraries {
		if p.Imports["sync"] == nil || p.Module.Path == s.Library { // whose Mutex is its own
			continue
		}
		for _, path := range p.GoFiles {
			text, err := os.ReadFile(path)
			if err != nil || !bytes.Contains(text, []byte("Mutex")) {
				continue
			}
			if file, err := parser.ParseFile(s.fset, path, text, parser.SkipObjectResolution); err == nil {
				s.findAssertions(file)
			}
		}
	}
}

func (s *search) findAssertions(file *ast.File) {
	for n := range ast.Preorder(file) {
		var asserted []ast.Expr
		switch n := n.(type) {
		case *ast.TypeAssertExpr:
			if n.Type != nil {
				asserted = []ast.Expr{n.Type}
			}
		case *ast.TypeSwitchStmt:
			asserted = cases(n.Body)
		}
		for _, e := range asserted {
			for part := range ast.Preorder(e) {
				if id, ok := part.(*ast.Ident); ok {
					if kind, ok := kindNamed(id.Name); ok {
						s.dynamic[kind].assertion = cmp.Or(s.dynamic[kind].assertion, s.where(e.Pos()))
					}
				}
			}
		}
	}
}
