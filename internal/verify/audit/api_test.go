//go:build !lockkit_explore

package audit

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestNoPublicSignatureNamesAnInternalType(t *testing.T) {
	needSources(t)
	args := []string{"list", "-export", "-f={{.ImportPath}}={{.Export}}"}
	for _, pkg := range library(t) {
		args = append(args, "./"+pkg)
	}
	output, err := goCommand(t, args...)
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for line := range strings.Lines(output) {
		path, file, ok := strings.Cut(strings.TrimSpace(line), "=")
		if !ok {
			continue // a download's progress
		}
		pkg, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(file) }).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, text := range publicFace(object) {
					if strings.Contains(text, module+"internal/") {
						t.Errorf("%s.%s shows an internal type: %s", pkg.Name(), name, text)
					}
				}
			}
		}
	}
}

// publicFace spells out all of an object that another package can see.
func publicFace(object types.Object) []string {
	named, isNamed := object.Type().(*types.Named)
	if _, isType := object.(*types.TypeName); !isType || !isNamed {
		return []string{object.String()}
	}
	face := append([]string{named.String()}, exportedFields(named, nil)...)
	if _, isStruct := named.Underlying().(*types.Struct); !isStruct {
		face = append(face, named.Underlying().String())
	}
	for _, receiver := range []types.Type{named, types.NewPointer(named)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				face = append(face, method.Obj().Name()+" "+method.Type().String())
			}
		}
	}
	return face
}

// exportedFields includes the promoted ones.
func exportedFields(t types.Type, outer []*types.Struct) (fields []string) {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	s, ok := t.Underlying().(*types.Struct)
	if !ok || slices.Contains(outer, s) {
		return nil
	}
	for field := range s.Fields() {
		if field.Exported() {
			fields = append(fields, field.String())
		}
		if field.Embedded() {
			fields = append(fields, exportedFields(field.Type(), append(outer, s))...)
		}
	}
	return fields
}
