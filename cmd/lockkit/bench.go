package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"io"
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
	flags.Func("workloads", "comma-separated `names` of workloads or their groups, such as grid,lru (default all)",
		appendEach(&options.Workloads, name))
	flags.Func("goroutines", "comma-separated `counts` of goroutines, such as 2,8 (default: each workload's own)",
		appendEach(&options.Goroutines, wholeNumber))
	flags.DurationVar(&options.Time, "time", options.Time, "the length of one round of one cell")
	flags.IntVar(&options.Rounds, "rounds", options.Rounds, "the `number` of rounds for each cell")
	fitQuota := flags.Bool("fit-quota", false, "first lower GOMAXPROCS to the container's CPU quota")
	flags.Var(&format, "format", report.FormatUsage)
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
	plan, err := bench.NewPlan(options)
	if err != nil {
		return usageError{err}
	}
	result, err := plan.Run(ctx, report.NewProgress(stderr))
	return cmp.Or(result.Write(stdout, format), err)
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
