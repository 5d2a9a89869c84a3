// Routing reloads a routing table while requests are being served, and closes each
// old table's log file once no request uses it.
//
//	go run ./examples/routing
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"sync"
)

func main() {
	dir, err := os.MkdirTemp("", "routing")
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(run(os.Stdout, dir), os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
}

const versions, clients, requestsEach = 3, 4, 100

// run keeps its log files in dir.
func run(out io.Writer, dir string) error {
	var r router
	if err := reload(out, &r, dir, 1); err != nil {
		return err
	}

	var wg sync.WaitGroup
	failures := make([]error, clients+1)
	for client := range clients {
		wg.Go(func() {
			for i := 0; i < requestsEach && failures[client] == nil; i++ {
				_, failures[client] = r.route(fmt.Sprintf("/users/%d", i))
			}
		})
	}
	for version := 2; version <= versions && failures[clients] == nil; version++ {
		failures[clients] = reload(out, &r, dir, version)
	}
	wg.Wait()

	if err := errors.Join(append(failures, r.install(nil))...); err != nil {
		return err
	}
	fmt.Fprintf(out, "%d requests served, and none met a closed file\n", clients*requestsEach)
	return nil
}

func reload(out io.Writer, r *router, dir string, version int) error {
	accessLog, err := os.Create(filepath.Join(dir, fmt.Sprintf("access-%d.log", version)))
	if err != nil {
		return err
	}
	backend := fmt.Sprintf("users-v%d", version)
	fmt.Fprintln(out, "routing /users to", backend)
	return r.install(&table{map[string]string{"users": backend}, accessLog})
}
