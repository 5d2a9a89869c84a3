package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
)

const buildUsage = `Usage: lockkit build [flags] -o FILE PACKAGE

Build is go build with the program's sync.Mutex and sync.RWMutex swapped for a
flavor, in all of your packages that it links and in those that -deps names. No
source file changes. GOOS and GOARCH cross-compile.

Flags:`

func runBuild(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	var target swap.Target
	var finalFlags []string // of no use in finding the locks
	flags := flag.NewFlagSet("build", flag.ContinueOnError)
	locks := flags.String("locks", "auto", "the `flavor`, or a pair such as mcs+striped. With env, the binary runs as whatever\n"+
		"LOCKKIT_FLAVOR and LOCKKIT_RW_FLAVOR say when it starts")
	checked := flags.Bool("check", false, "swap in sync's locks with a deadlock checker, which reports to standard error")
	addTargetFlags(flags, &target)
	passOn(flags, &finalFlags, "a v x", "o")
	passOn(flags, &target.BuildFlags, "asan buildvcs linkshared modcacherw msan race trimpath",
		"asmflags buildmode gcflags installsuffix ldflags mod modfile p pgo toolexec")
	if err := parseFlags(flags, buildUsage, args, stdout); err != nil {
		return err
	}
	if *checked {
		if !strings.EqualFold(*locks, "auto") && !strings.EqualFold(*locks, swap.Baseline) {
			return usageErrorf("-check brings its own locks; leave out -locks")
		}
		*locks = swap.Baseline
	}
	flavor := swap.Env
	if !strings.EqualFold(*locks, flavor.Name) {
		if flavor, err = swap.ParseFlavor(*locks, swap.Env.Name); err != nil {
			return usageError{err}
		}
	}
	target.Patterns = flags.Args()
	if target.Dir, err = os.Getwd(); err != nil {
		return err
	}

	ctx, stop := proc.UntilHangup(ctx)
	defer stop()
	program, err := swap.Open(ctx, target, find.Command, swap.NewNames(flavor))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, program.Close()) }()
	if *checked {
		return buildChecked(ctx, program, stderr, finalFlags)
	}
	if flavor.Name == swap.Baseline { // the control for a load test
		return program.Build(ctx, nil, stderr, finalFlags...)
	}
	program.KeepUnless(flavor)
	if err := program.NeedLocks(); err != nil {
		return err
	}
	swaps, err := program.Swaps(flavor, program.Locks)
	if err != nil {
		return err
	}
	if err := program.Build(ctx, swaps, stderr, finalFlags...); err != nil {
		return fmt.Errorf("go build fails with %s:\n%w", flavor.Name, err)
	}
	fmt.Fprintf(stderr, "Swapped %d of %d locks for %s.\n", len(program.Locks), len(program.Locks)+len(program.Kept), flavor.Name)
	if len(program.Kept) > 0 {
		fmt.Fprintln(stderr, program.KeptLines())
	}
	return nil
}
