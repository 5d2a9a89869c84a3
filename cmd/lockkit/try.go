package main

import (
	"context"
	"flag"
	"io"
	"os"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try"
)

const tryUsage = `Usage: lockkit try [flags] PACKAGES

Try swaps the sync.Mutex and sync.RWMutex in your packages for each flavor, runs
your tests and benchmarks beside the unchanged code, and recommends a flavor or
staying with sync. Run it inside your module. Only -w changes your files. Ctrl-C
prints what it has.

Flags:`

func runTry(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	o := try.Defaults()
	flags := flag.NewFlagSet("try", flag.ContinueOnError)
	flags.Func("locks", "comma-separated `flavors`, or all (default auto). A flavor swaps only its own kind\n"+
		"of lock; a pair such as mcs+striped swaps both", appendEach(&o.Flavors, verbatim))
	addTargetFlags(flags, &o.Target)
	flags.StringVar(&o.Run, "run", o.Run, "run only the tests that match `regexp`")
	flags.StringVar(&o.Skip, "skip", o.Skip, "do not run the tests that match `regexp`")
	flags.StringVar(&o.Bench, "bench", o.Bench, "run only the benchmarks that match `regexp`")
	flags.StringVar(&o.Benchtime, "benchtime", o.Benchtime, "run each benchmark for this `time`, or for N iterations if written Nx")
	flags.IntVar(&o.Count, "count", o.Count, "the `number` of rounds")
	flags.Func("cpu", "comma-separated `values` of GOMAXPROCS for the benchmarks", appendEach(&o.CPU, wholeNumber))
	flags.DurationVar(&o.Timeout, "timeout", o.Timeout, "how long one run of a package's tests or benchmarks may take\n"+
		"(default for a flavor: ten times what sync took, and 30s)")
	flags.Var(&o.Format, "format", report.FormatUsage)
	flags.BoolVar(&o.Profile, "profile", false, "rank the locks by the time that the benchmarks wait for them")
	flags.BoolVar(&o.Diff, "diff", false, "only print the change to one flavor, as a patch for git apply")
	flags.BoolVar(&o.Write, "w", false, "only write the change to one flavor to your files")
	err := parseFlags(flags, tryUsage, args, stdout)
	if err != nil {
		return err
	}
	o.Patterns = flags.Args()
	if o.Dir, err = os.Getwd(); err != nil {
		return err
	}
	return try.Run(ctx, o, stdout, stderr)
}
