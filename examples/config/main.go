// Config takes its mutex flavor from the first of these that names one:
//
//  1. the -lock flag
//  2. the environment variable APP_LOCK
//  3. the field "lock" of the JSON file given with -config
//
// Without any it uses "auto". A bad name is an error even where it is overridden.
// With -serve it then keeps a lock busy, and follows edits of the file.
//
//	go run ./examples/config -config examples/config/config.json
//	APP_LOCK=ticket go run ./examples/config -config examples/config/config.json
//	APP_LOCK=ticket go run ./examples/config -lock backoff
//	go run ./examples/config -config examples/config/config.json -serve 1m
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/lockkit/lockkit/adaptive"
)

const lockVariable = "APP_LOCK"

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(args []string, stdout, stderr io.Writer) (status int) {
	var fromFlag adaptive.Flavor
	flags := flag.NewFlagSet("config", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Var(&fromFlag, "lock", "mutex `flavor`; overrides $"+lockVariable+" and the file")
	path := flags.String("config", "", "JSON `file` such as {\"lock\": \"mcs\"}")
	serveFor := flags.Duration("serve", 0, "keep a lock busy for this `long`, and reload the file meanwhile")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	if flags.NArg() > 0 {
		fmt.Fprintf(stderr, "unexpected argument %q; give a file with -config\n", flags.Arg(0))
		return 2
	}

	if *serveFor < 0 {
		fmt.Fprintf(stderr, "-serve %v is negative\n", *serveFor)
		return 2
	}

	flavor, source, err := chooseFlavor(fromFlag, *path)
	if err == nil {
		fmt.Fprintf(stdout, "flavor %s, from %s\n", flavor, source)
		err = count(stdout, flavor)
	}
	if err != nil {
		fmt.Fprintln(stderr, err)
		return 2
	}
	if *serveFor > 0 {
		ctx, cancel := context.WithTimeout(context.Background(), *serveFor)
		defer cancel()
		serve(ctx, stdout, func() (adaptive.Flavor, string, error) { return chooseFlavor(fromFlag, *path) })
	}
	return 0
}

// chooseFlavor applies the precedence. A Flavor stays empty until it is set.
func chooseFlavor(fromFlag adaptive.Flavor, path string) (flavor adaptive.Flavor, source string, err error) {
	var file config
	if path != "" {
		if file, err = readConfig(path); err != nil {
			return "", "", err
		}
	}
	var fromEnv adaptive.Flavor
	if name := os.Getenv(lockVariable); strings.TrimSpace(name) != "" {
		if err := fromEnv.Set(name); err != nil {
			return "", "", fmt.Errorf("$%s: %w", lockVariable, err)
		}
	}
	switch {
	case fromFlag != "":
		return fromFlag, "the -lock flag", nil
	case fromEnv != "":
		return fromEnv, "$" + lockVariable, nil
	case file.Lock != "":
		return file.Lock, "the file", nil
	}
	return "auto", "the default", nil
}

// count stands for the program's work, which is the same under every flavor.
func count(out io.Writer, flavor adaptive.Flavor) error {
	mu, err := flavor.New()
	if err != nil {
		return err
	}
	var (
		total int
		wg    sync.WaitGroup
	)
	for range 1000 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			total++
		})
	}
	wg.Wait()
	fmt.Fprintf(out, "counted to %d under a %T\n", total, mu)
	return nil
}
