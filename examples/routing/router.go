package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/lockkit/lockkit/rcu"
)

// A table is one version of the routes. It holds a file, which must be closed, but
// not while a request may still write to it.
type table struct {
	backends  map[string]string // by first path segment
	accessLog *os.File
}

// A router serves requests from its current table. Requests never wait for a reload.
type router struct {
	readers rcu.Domain
	current rcu.Value[*table]
}

var errNoTable = errors.New("the router has no table")

// route returns the backend for path, and logs the request.
func (r *router) route(path string) (string, error) {
	section := r.readers.Enter()
	defer section.Exit()

	t := r.current.Load() // inside the section, and not used after it
	if t == nil {
		return "", errNoTable
	}
	segment, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	backend, ok := t.backends[segment]
	if !ok {
		return "", fmt.Errorf("no route for %q", path)
	}
	_, err := fmt.Fprintf(t.accessLog, "%q %s\n", path, backend)
	return backend, err
}

// install makes next, which may be nil, the table for new requests. It closes the old
// one when the last request has finished with it.
func (r *router) install(next *table) error {
	old := r.current.Swap(next)
	if old == nil {
		return nil
	}
	// Giving up would leak the file, and requests are short.
	if err := r.readers.Synchronize(context.Background()); err != nil {
		return err
	}
	return old.accessLog.Close()
}
