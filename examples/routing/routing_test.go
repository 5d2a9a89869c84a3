//go:build !lockkit_explore

package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryRequestIsLogged(t *testing.T) {
	dir := t.TempDir()
	var out strings.Builder
	must(t, run(&out, dir))
	if !strings.Contains(out.String(), "users-v3\n400 requests served") {
		t.Errorf("the program printed:\n%s", &out)
	}
	logs, err := os.ReadDir(dir)
	must(t, err)
	lines := 0
	for _, entry := range logs {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		lines += bytes.Count(text, []byte("\n"))
	}
	if len(logs) != versions || lines != clients*requestsEach {
		t.Errorf("%d lines in %d logs", lines, len(logs))
	}
}

func TestOldTableIsClosedAfterItsLastRequest(t *testing.T) {
	dir := t.TempDir()
	var r router
	must(t, reload(io.Discard, &r, dir, 1))
	section := r.readers.Enter()
	old := r.current.Load()

	reloaded := make(chan error, 1)
	go func() { reloaded <- reload(io.Discard, &r, dir, 2) }()
	for served := 0; served < 100; runtime.Gosched() {
		backend, err := r.route("/users/1")
		if must(t, err); backend == "users-v2" {
			served++
		}
	}
	_, err := old.accessLog.WriteString("a slow request\n")
	must(t, err)

	section.Exit()
	must(t, <-reloaded)
	if err := old.accessLog.Close(); !errors.Is(err, os.ErrClosed) {
		t.Errorf("the old log was left open: Close returned %v", err)
	}
	must(t, r.install(nil))
}
