package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/bench"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
)

const benchUsage = `Usage: lockkit bench [flags]

Bench compares lockkit's locks with the standard library's on this machine, and
recommends one. With no flags it takes under a minute. Ctrl-C prints what it has.

Flags:`

func runBench(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	options := bench.Defaults()
	var format report.Format
	name := func(s string) (string, error) { return s, nil }
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.StringVar(&options.Kind, "kind", options.Kind, "the `kind` of lock: mutex, rw, barrier or special")
	flags.Func("locks", "comma-separated `names` of the locks to run on every workload, or all\n"+
		"(default: auto on every workload, and every flavor on a few)", appendEach(&options.Locks, name))
	flags.Func("workloads", "comma-separated `names` of workloads, their groups or shapes, such as\n"+
		"burst,lru,grid-120-900: 120 units of work inside the lock, 900 outside (default all)", appendEach(&options.Workloads, name))
	flags.Func("goroutines", "comma-separated `counts` of goroutines, such as 2,8 (default: each workload's own)",
		appendEach(&options.Goroutines, wholeNumber))
	flags.DurationVar(&options.Time, "time", options.Time, "the length of one round of one cell")
	flags.IntVar(&options.Rounds, "rounds", options.Rounds, "the `number` of rounds for each cell")
	fitQuota := flags.Bool("fit-quota", false, "first lower GOMAXPROCS to the container's CPU quota")
	flags.Var(&format, "format", report.FormatUsage)
	flags.BoolVar(&options.Verbose, "v", false, "show every cell, and the mean and worst of each group")
	chart := flags.String("chart", "", "also draw the comparison as an SVG image in `file`")
	if err := parseOnlyFlags(flags, benchUsage, args, stdout); err != nil {
		return err
	}

	if *fitQuota {
		undo, err := adaptive.FitQuota()
		if err != nil {
			return err
		}
		defer undo()
	}
	options.Verbose = options.Verbose || format == report.FormatHTML
	plan, err := bench.NewPlan(options)
	if err != nil {
		return usageError{err}
	}
	if *chart != "" {
		if err := checkWritable(*chart); err != nil {
			return usageErrorf("-chart: %w", err)
		}
	}
	result, err := plan.Run(ctx, report.NewProgress(stderr))
	err = cmp.Or(result.Write(stdout, format), err)
	if *chart != "" && err == nil { // half a run must not replace a whole one's chart
		err = os.WriteFile(*chart, result.SVG(), 0o666)
	}
	return err
}

// checkWritable finds out before the run what would fail after it, and leaves the
// file as it was.
func checkWritable(name string) error {
	_, missing := os.Lstat(name)
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err := f.Close(); err != nil || missing == nil {
		return err
	}
	return os.Remove(name)
}

// appendEach returns the parser of a flag that takes a comma-separated list.
func appendEach[T any](list *[]T, parse func(string) (T, error)) func(string) error {
	return func(value string) error {
		for item := range strings.SplitSeq(value, ",") {
			if item = strings.TrimSpace(item); item == "" {
				return errors.New("the list has an empty item")
			}
			v, err := parse(item)
			if err != nil {
				return err
			}
			*list = append(*list, v)
		}
		return nil
	}
}

func wholeNumber(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil {
		return 0, errors.New("want whole numbers, such as 2,8")
	}
	return n, nil
}
