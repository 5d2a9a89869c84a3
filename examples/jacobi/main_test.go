//go:build !lockkit_explore

package main

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
)

func TestEqualsSequential(t *testing.T) {
	var cases []config
	for _, info := range adaptive.BarrierFlavors() {
		cases = append(cases, config{flavor: adaptive.BarrierFlavor(info.Name)})
	}
	for _, flavor := range []adaptive.BarrierFlavor{"central", "combining", "adaptive-tree"} {
		cases = append(cases, config{flavor: flavor, fuzzy: true})
	}
	for _, c := range cases {
		for _, parties := range []int{1, 2, 5, 40} {
			c.size, c.steps, c.parties = 17, 41, parties
			if err := run(t.Context(), c, io.Discard); err != nil {
				t.Errorf("%+v: %v", c, err)
			}
		}
	}
}

// Four plates, each hot on another side, add up to one that is hot throughout. So
// each settles at a mean of a quarter.
func TestSettles(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), config{size: 8, steps: 400, parties: 2}, &out); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(out.String(), "mean temperature 25.0000 ") {
		t.Errorf("got %q", out.String())
	}
}

func TestErrors(t *testing.T) {
	for want, c := range map[string]config{
		"-size must":   {size: 0, parties: 1},
		"0 parties":    {size: 4},
		"-fuzzy needs": {size: 4, parties: 2, flavor: "tournament", fuzzy: true},
	} {
		if err := run(t.Context(), c, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v; want an error with %q", c, err, want)
		}
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, fuzzy := range []bool{false, true} {
		err := run(ctx, config{size: 8, steps: 1 << 30, parties: 3, fuzzy: fuzzy}, io.Discard)
		if !errors.Is(err, context.Canceled) {
			t.Errorf("fuzzy %v: got %v", fuzzy, err)
		}
	}
}
