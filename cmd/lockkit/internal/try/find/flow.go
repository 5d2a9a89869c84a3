package find

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A flow is one node of a unit's syntax, visited for the types that meet in it.
type flow struct {
	*search
	*unit
	node ast.Node
}

// followFlows visits every construct in which the language wants types to agree.
func (s *search) followFlows() {
	s.methods = map[string][]*types.Func{}
	s.bindings = map[*types.TypeParam][]types.Type{}
	for _, u := range s.units {
		for _, file := range u.files {
			ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
				flow{s, u, n}.visit(stack)
				return true
			})
		}
	}
}

func (f flow) typeOf(e ast.Expr) types.Type {
	if e == nil {
		return nil
	}
	return f.info.TypeOf(e)
}

// underlying is nil where a package that is left alone does not compile.
func (f flow) underlying(e ast.Expr) types.Type {
	if t := f.typeOf(e); t != nil {
		return t.Underlying()
	}
	return nil
}

// values returns the types of a list of expressions, or of the results of its only one.
func (f flow) values(list ...ast.Expr) []types.Type {
	var ts []types.Type
	for _, e := range list {
		if tuple, ok := f.typeOf(e).(*types.Tuple); ok {
			return parts(tuple)
		}
		ts = append(ts, f.typeOf(e))
	}
	return ts
}

func (f flow) assignAll(dst []types.Type, src []ast.Expr) {
	for i, t := range f.values(src...) {
		if i < len(dst) {
			f.assign(dst[i], t)
		}
	}
}

func (f flow) visit(stack []ast.Node) {
	switch n := f.node.(type) {
	case *ast.AssignStmt:
		f.assignAll(f.values(n.Lhs...), n.Rhs)
	case *ast.ValueSpec:
		if n.Type != nil {
			f.assignAll(slices.Repeat(f.values(n.Type), len(n.Names)), n.Values)
		}
	case *ast.ReturnStmt:
		f.assignAll(f.results(stack), n.Results)
	case *ast.CallExpr:
		f.call(n, stack)
		f.noteComparison(n, stack)
	case *ast.CompositeLit:
		f.literal(n)
	case *ast.SendStmt:
		if ch, ok := f.underlying(n.Chan).(*types.Chan); ok {
			f.assign(ch.Elem(), f.typeOf(n.Value))
		} else {
			f.keep(throughTypeParameter, f.typeOf(n.Value))
		}
	case *ast.IndexExpr:
		switch x := f.underlying(n.X).(type) {
		case *types.Map:
			f.assign(x.Key(), f.typeOf(n.Index))
		case *types.Interface:
			f.keep(throughTypeParameter, f.typeOf(n.Index))
		}
	case *ast.BinaryExpr:
		if n.Op == token.EQL || n.Op == token.NEQ {
			f.compare(f.typeOf(n.X), f.typeOf(n.Y))
		}
	case *ast.SwitchStmt:
		for _, e := range cases(n.Body) {
			f.compare(f.typeOf(n.Tag), f.typeOf(e))
		}
	case *ast.RangeStmt:
		if n.Tok == token.ASSIGN {
			f.rangeInto(n)
		}
	case *ast.TypeAssertExpr:
		f.assert(f.typeOf(n.Type))
	case *ast.TypeSwitchStmt:
		for _, e := range cases(n.Body) {
			flow{f.search, f.unit, e}.assert(f.typeOf(e))
		}
	case *ast.TypeSpec:
		if _, ok := f.asLock(f.typeOf(n.Type)); ok && !n.Assign.IsValid() {
			f.keep("type "+n.Name.Name+" is defined from it", f.typeOf(n.Type))
		}
	case *ast.FuncDecl:
		if n.Body == nil {
			f.keep("function "+n.Name.Name+" is implemented elsewhere", f.typeOf(n.Name))
		}
	case *ast.StructType:
		f.promote(f.typeOf(n))
	case *ast.Ident:
		f.identifier(n)
	}
}

func cases(body *ast.BlockStmt) []ast.Expr {
	var list []ast.Expr
	for _, clause := range body.List {
		list = append(list, clause.(*ast.CaseClause).List...)
	}
	return list
}

// results returns the result types of the innermost function.
func (f flow) results(stack []ast.Node) []types.Type {
	for _, n := range slices.Backward(stack) {
		var t types.Type
		switch n := n.(type) {
		case *ast.FuncLit:
			t = f.typeOf(n)
		case *ast.FuncDecl:
			t = f.typeOf(n.Name)
		}
		if sig, ok := t.(*types.Signature); ok {
			return parts(sig.Results())
		}
	}
	return nil
}

func (f flow) call(n *ast.CallExpr, stack []ast.Node) {
	fun, args := f.info.Types[n.Fun], f.values(n.Args...)
	sig, ok := f.underlying(n.Fun).(*types.Signature)
	name, _ := qualifiedName(ast.Unparen(n.Fun))
	builtin, _ := f.info.Uses[name].(*types.Builtin)
	switch {
	case fun.IsType():
		f.assignAll([]types.Type{fun.Type}, n.Args)
		if len(n.Args) == 1 {
			f.convert(fun.Type, n.Args[0], stack)
		}
	case builtin != nil && builtin.Name() == "Sizeof" && len(args) == 1:
		if _, isLiteral := ast.Unparen(n.Args[0]).(*ast.CompositeLit); isLiteral {
			f.keep("it serves only for its size", args...)
		}
	case builtin != nil && builtin.Name() == "copy" && len(args) == 2:
		f.unify(args[0], args[1])
	case ok:
		params := parts(sig.Params())
		if last := len(params) - 1; sig.Variadic() && !n.Ellipsis.IsValid() {
			params = append(params[:last], slices.Repeat(parts(params[last]), len(args))...)
		}
		f.assignAll(params, n.Args)
	case builtin == nil:
		f.keep(throughTypeParameter, args...)
	}
}

func (f flow) literal(n *ast.CompositeLit) {
	t := f.underlying(n)
	if pointer, ok := t.(*types.Pointer); ok { // an elided &T
		t = pointer.Elem().Underlying()
	}
	for i, value := range n.Elts {
		var key ast.Expr
		if pair, ok := value.(*ast.KeyValueExpr); ok {
			key, value = pair.Key, pair.Value
		}
		f.node = n.Elts[i]
		switch t := t.(type) {
		case *types.Struct:
			if key != nil {
				f.assign(f.typeOf(key), f.typeOf(value))
			} else if i < t.NumFields() {
				f.assign(t.Field(i).Type(), f.typeOf(value))
			}
		case *types.Map:
			f.assign(t.Key(), f.typeOf(key))
			f.assign(t.Elem(), f.typeOf(value))
		case interface{ Elem() types.Type }:
			f.assign(t.Elem(), f.typeOf(value))
		default:
			f.keep(throughTypeParameter, f.typeOf(key), f.typeOf(value))
		}
	}
}

// rangeInto handles a range loop that assigns to variables declared before it.
func (f flow) rangeInto(n *ast.RangeStmt) {
	f.node = n.X
	var yields []types.Type
	t := f.underlying(n.X)
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem().Underlying()
	}
	switch t := t.(type) {
	case *types.Map, *types.Chan:
		yields = parts(t)
	case *types.Slice, *types.Array:
		yields = append([]types.Type{nil}, parts(t)...)
	case *types.Signature:
		for param := range t.Params().Variables() {
			if yield, ok := param.Type().Underlying().(*types.Signature); ok {
				yields = parts(yield.Params())
			}
		}
	}
	for i, dst := range []types.Type{f.typeOf(n.Key), f.typeOf(n.Value)} {
		if i < len(yields) {
			f.assign(dst, yields[i])
		} else {
			f.keep(throughTypeParameter, dst)
		}
	}
}

func (f flow) identifier(id *ast.Ident) {
	if instance, ok := f.info.Instances[id]; ok {
		f.instantiate(f.info.Uses[id], instance)
	}
	switch obj := f.info.Defs[id].(type) {
	case *types.Func:
		if obj.Signature().Recv() != nil {
			f.bindReceiver(obj.Signature())
		}
		if obj.Signature().Recv() != nil && len(f.mentions(obj.Type())) > 0 {
			f.methods[obj.Name()] = append(f.methods[obj.Name()], obj)
		}
	case *types.TypeName:
		if param, ok := obj.Type().(*types.TypeParam); ok {
			f.keep("it is part of a type constraint", constraintTerms(param.Constraint())...)
		}
	}
}

// promote keeps the locks embedded in t whose new names would hide, or make
// ambiguous, what t promotes from another field.
func (f flow) promote(t types.Type) {
	if t == nil {
		return
	}
	seen := map[types.Type]bool{}
	for depth, level := 1, []types.Type{t}; len(level) > 0; depth++ {
		var next []types.Type
		for _, outer := range level {
			for _, embedded := range embeddedTypes(outer) {
				if _, ok := f.asLock(embedded); ok {
					f.keepIfHiding(t, embedded, depth)
				} else if !seen[embedded] {
					seen[embedded] = true
					next = append(next, embedded)
				}
			}
		}
		level = next
	}
}

func (f flow) keepIfHiding(outer, lock types.Type, depth int) {
	for _, name := range f.NewNames {
		if obj, index, _ := types.LookupFieldOrMethod(outer, true, nil, name); obj != nil && len(index) > depth {
			f.keep("the flavor's "+name+" would hide another "+name+" of the struct", lock)
		}
	}
}

func embeddedTypes(t types.Type) []types.Type {
	var ts []types.Type
	if s, ok := t.Underlying().(*types.Struct); ok {
		for field := range s.Fields() {
			if field.Embedded() {
				embedded := field.Type()
				if pointer, ok := types.Unalias(embedded).(*types.Pointer); ok {
					embedded = pointer.Elem()
				}
				ts = append(ts, embedded)
			}
		}
	}
	return ts
}
