package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/check"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
)

const checkUsage = `Usage: lockkit check [flags] PACKAGES

Check runs the packages' tests with a deadlock checker on their sync.Mutex and
sync.RWMutex, and on package adaptive's locks. It reports what can deadlock, whether
or not it did. No source file changes. The exit status is 0 if it found nothing, 3
with findings, and 1 if the tests could not run or failed.

Flags:`

func runCheck(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	o := check.Defaults()
	flags := flag.NewFlagSet("check", flag.ContinueOnError)
	addTargetFlags(flags, &o.Target)
	passOn(flags, &o.BuildFlags, "race", "")
	flags.StringVar(&o.Run, "run", o.Run, "run only the tests that match `regexp`")
	flags.StringVar(&o.Skip, "skip", o.Skip, "do not run the tests that match `regexp`")
	flags.DurationVar(&o.Timeout, "timeout", o.Timeout, "how long one package's tests may take")
	flags.DurationVar(&o.Wait, "wait", o.Wait, "a longer wait for a lock is a finding, and ends the package's tests; at most half of -timeout")
	flags.Func("ignore", "accept the findings with a lock of one of these comma-separated `names`;\n"+
		"Cache.mu+Pool.mu accepts those with both", appendEach(&o.Ignore, verbatim))
	flags.Func("format", "output `format`: text or json (default text)", func(format string) error {
		format = strings.ToLower(strings.TrimSpace(format))
		if o.JSON = format == "json"; !o.JSON && format != "text" {
			return errors.New("want text or json")
		}
		return nil
	})
	if err := parseFlags(flags, checkUsage, args, stdout); err != nil {
		return err
	}
	o.Patterns = flags.Args()
	if o.Dir, err = os.Getwd(); err != nil {
		return err
	}
	return check.Run(ctx, o, stdout, stderr)
}

// buildChecked is the rest of "lockkit build -check".
func buildChecked(ctx context.Context, program *swap.Program, stderr io.Writer, flags []string) error {
	swaps, unchecked, err := check.Instrument(ctx, program)
	if err != nil {
		return err
	}
	if err := program.Build(ctx, swaps, stderr, flags...); err != nil {
		return fmt.Errorf("go build fails with checked locks:\n%w", err)
	}
	fmt.Fprintf(stderr, "Swapped %d of %d locks for checked ones.\n", len(program.Locks), len(program.Locks)+len(program.Kept))
	for _, u := range unchecked {
		fmt.Fprintln(stderr, " ", u)
	}
	return nil
}
