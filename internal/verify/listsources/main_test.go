package main

import (
	"io/fs"
	"os"
	"testing"
)

func TestEmbeddedSourcesAreExact(t *testing.T) {
	root := os.DirFS("../../..")
	want, err := updated(root)
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := fs.ReadFile(root, "sources.go"); string(got) != want {
		t.Error("sources.go does not list exactly the library's files; run go generate in the root of the module")
	}
}
