package find

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
)

// markSites finds the sites of the named packages, and changes their syntax trees
// so that each takes its type from a made-up package of its own. A plain alias
// would not do: it would rename an embedded field.
func (s *search) markSites() {
	s.marks = map[*types.TypeName]*Site{}
	done := map[*ast.File]bool{}
	for _, u := range s.units {
		if u.named == nil {
			continue
		}
		for _, name := range u.types.Scope().Names() {
			u.named.declared[name] = true
			if s.isBenchmark(u.types.Scope().Lookup(name)) {
				u.named.Benchmarks = append(u.named.Benchmarks, name)
			}
		}
		for _, syntax := range u.files {
			if !done[syntax] {
				done[syntax] = true
				s.markFile(u, syntax)
			}
		}
		for _, syntax := range u.excluded {
			if !done[syntax] {
				done[syntax] = true
				s.noteExcluded(u.named, syntax)
			}
		}
	}
}

func (s *search) isBenchmark(obj types.Object) bool {
	_, isFunc := obj.(*types.Func)
	return isFunc && strings.HasPrefix(obj.Name(), "Benchmark") && strings.HasSuffix(s.fset.File(obj.Pos()).Name(), "_test.go")
}

func (s *search) span(n ast.Node) Span {
	file := s.fset.File(n.Pos())
	return Span{file.Offset(n.Pos()), file.Offset(n.End())}
}

func (s *search) markFile(u *unit, syntax *ast.File) {
	path := s.fset.File(syntax.FileStart).Name()
	file := &File{Path: path, Package: u.named, Source: s.sources[path].text, Clause: s.span(syntax.Name)}
	imports := s.readNames(u, syntax, file)
	if len(imports) == 0 {
		return
	}
	marks := &ast.GenDecl{Tok: token.IMPORT}
	marked := map[ast.Node]ast.Node{}
	ast.PreorderStack(syntax, nil, func(n ast.Node, stack []ast.Node) bool {
		name, qualifier := qualifiedName(n)
		obj := u.info.Uses[name]
		if obj == nil || obj.Pkg() == nil || obj.Pkg().Path() != "sync" || obj.Parent() != obj.Pkg().Scope() {
			return true
		}
		site := &Site{File: file, Import: imports["."], Name: s.span(name), Embedded: isEmbedded(stack)}
		if qualifier != nil {
			site.Import, site.Qualifier = imports[qualifier.Name], s.span(qualifier)
		}
		site.Import.Uses++
		if kind, ok := kindNamed(obj.Name()); ok {
			site.kind, site.class = kind, &class{size: 1}
			site.owner = Decl{declName(n, stack), u.named, s.where(n.Pos())}
			if s.generated[path] {
				site.keep("its file imports \"C\"")
			}
			mark := s.newMark(site, obj)
			marks.Specs = append(marks.Specs, &ast.ImportSpec{Path: &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(mark.Path())}})
			marked[n] = &ast.SelectorExpr{X: &ast.Ident{NamePos: n.Pos(), Name: mark.Name()}, Sel: name}
		}
		return false
	})
	astutil.Apply(syntax, func(c *astutil.Cursor) bool {
		replacement := marked[c.Node()]
		if replacement != nil {
			c.Replace(replacement)
		}
		return replacement == nil
	}, nil)
	syntax.Decls = append([]ast.Decl{marks}, syntax.Decls...)
}

// newMark makes the package that holds the site's alias of lock.
func (s *search) newMark(site *Site, lock types.Object) *types.Package {
	mark := types.NewPackage(fmt.Sprint("lockkit.mark/", len(s.sites)), fmt.Sprint("sync·", len(s.sites)))
	alias := types.NewAlias(types.NewTypeName(token.NoPos, mark, lock.Name(), nil), lock.Type())
	mark.Scope().Insert(alias.Obj())
	mark.MarkComplete()
	s.imported[mark.Path()], s.marks[alias.Obj()] = mark, site
	s.sites = append(s.sites, site)
	return mark
}

// readNames notes the names that a file declares, and returns its imports of sync
// by name.
func (s *search) readNames(u *unit, syntax *ast.File, file *File) map[string]*SyncImport {
	file.declared, file.Imports = map[string]bool{}, map[string]string{}
	ast.Inspect(syntax, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && id != syntax.Name {
			// Fields and methods are in no scope. A type switch's variable has no object.
			if obj, defines := u.info.Defs[id]; defines && (obj == nil || obj.Parent() != nil) {
				file.declared[id.Name] = true
			}
		}
		_, isImport := n.(*ast.ImportSpec)
		return !isImport
	})
	ofSync := map[string]*SyncImport{}
	for _, spec := range syntax.Imports {
		imported := u.info.PkgNameOf(spec)
		if imported == nil {
			continue
		}
		name, path := imported.Name(), imported.Imported().Path()
		if !file.declared[name] && name != "." && name != "_" {
			file.Imports[path] = name
		}
		file.declared[name] = true
		if path == "sync" {
			start := s.span(spec).Start
			ofSync[name] = &SyncImport{Name: Span{start, start}}
			if spec.Name != nil {
				ofSync[name].Name = s.span(spec.Name)
			}
		}
	}
	return ofSync
}

// qualifiedName takes apart a node of the form name or qualifier.name.
func qualifiedName(n ast.Node) (name, qualifier *ast.Ident) {
	switch n := n.(type) {
	case *ast.Ident:
		return n, nil
	case *ast.SelectorExpr:
		if x, ok := n.X.(*ast.Ident); ok {
			return n.Sel, x
		}
	}
	return nil, nil
}

// isEmbedded reports whether the type below stack is that of an embedded field.
func isEmbedded(stack []ast.Node) bool {
	if _, ok := stack[len(stack)-1].(*ast.StarExpr); ok {
		stack = stack[:len(stack)-1]
	}
	field, ok := stack[len(stack)-1].(*ast.Field)
	if !ok || len(field.Names) > 0 {
		return false
	}
	_, ok = stack[len(stack)-3].(*ast.StructType)
	return ok
}
