// Jacobi spreads heat through a square plate whose top edge is hot. Goroutines
// each take a strip of rows and meet at a barrier after every step, and the result
// is checked, bit for bit, against one goroutine's.
//
//	go run ./examples/jacobi -parties 4 -barrier static-tree
//	go run ./examples/jacobi -parties 4 -barrier adaptive-tree -fuzzy
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/barrier"
)

const maxSize = 4096

type config struct {
	size, steps, parties int
	flavor               adaptive.BarrierFlavor
	fuzzy                bool
}

func main() {
	var c config
	flag.IntVar(&c.size, "size", 256, fmt.Sprintf("rows and columns, at most %d", maxSize))
	flag.IntVar(&c.steps, "steps", 2000, "steps to take")
	flag.IntVar(&c.parties, "parties", runtime.GOMAXPROCS(0), "goroutines")
	flag.Var(&c.flavor, "barrier", "barrier `flavor`")
	flag.BoolVar(&c.fuzzy, "fuzzy", false, "work on a strip's inner rows between Arrive and Depart")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, c, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "jacobi:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, c config, out io.Writer) error {
	if c.size < 1 || c.size > maxSize || c.steps < 0 {
		return fmt.Errorf("-size must be from 1 to %d, and -steps at least 0", maxSize)
	}
	b, err := c.flavor.New(min(c.parties, c.size)) // a strip is at least one row
	if err != nil {
		return err
	}
	step := plainStep(b)
	if c.fuzzy {
		fuzzy, ok := b.(barrier.Fuzzy)
		if !ok {
			return errors.New("-fuzzy needs -barrier auto, central, combining or adaptive-tree")
		}
		step = fuzzyStep(fuzzy)
	}
	got, want := newPlate(c.size), newPlate(c.size)
	if err := got.solve(ctx, c.steps, b.Parties(), step); err != nil {
		return err
	}
	if err := want.solveAlone(ctx, c.steps); err != nil {
		return err
	}
	if !slices.Equal(got.after(c.steps), want.after(c.steps)) {
		return errors.New("the result differs from the sequential one")
	}
	_, err = fmt.Fprintf(out, "mean temperature %.4f after %d steps, equal to the sequential result\n", got.mean(c.steps), c.steps)
	return err
}
