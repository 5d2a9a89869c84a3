package workload

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/internal/spelling"
)

// The words that [Kind.Select] takes besides names.
const (
	All      = "all"
	surveyed = "survey"
)

const maxGoroutines = 10_000

// CheckGoroutines reports a count that cannot be asked for.
func CheckGoroutines(counts []int) error {
	for _, n := range counts {
		if n < 1 || n > maxGoroutines {
			return fmt.Errorf("%d is not between 1 and %d", n, maxGoroutines)
		}
	}
	return nil
}

// Cells returns the cells of k for the given goroutine counts, or with none for
// each workload's own. A workload skips the counts that are beyond its limit.
func (k Kind) Cells(goroutines []int) (cells []Cell) {
	for _, g := range k.Groups {
		for _, w := range g.Workloads {
			cells = append(cells, w.cells(g.Name, goroutines)...)
		}
	}
	return cells
}

func (w Workload) cells(group string, goroutines []int) (cells []Cell) {
	if len(goroutines) == 0 || w.Fixed || len(w.Goroutines) == 0 {
		goroutines = w.Goroutines
	}
	for _, n := range slices.Compact(slices.Sorted(slices.Values(goroutines))) {
		if n <= w.limit() {
			cells = append(cells, Cell{w, group, n})
		}
	}
	return cells
}

// Select is [Kind.Cells] for some workloads: each name is that of a workload, a
// group or a shape, or is "survey" or "all". No names mean all.
func (k Kind) Select(names []string, goroutines []int) ([]Cell, error) {
	cells := k.Cells(goroutines)
	wanted := map[string]bool{All: len(names) == 0}
	for _, name := range names {
		w, group, err := k.shape(normalized(name))
		switch {
		case err != nil:
			return nil, err
		case group == "":
			if name, err = Resolve(k.Name+" workload", name, k.names()); err != nil {
				return nil, fmt.Errorf("%w; or any shape: %s", err, strings.Join(k.patterns(), ", "))
			}
			wanted[name] = true
			continue
		case len(goroutines) > 0 && slices.Max(goroutines) > w.limit():
			return nil, fmt.Errorf("%s runs with at most %d goroutines", w.Name, w.limit())
		case !slices.ContainsFunc(cells, func(c Cell) bool { return c.Name == w.Name }):
			cells = append(cells, w.cells(group, goroutines)...)
		}
		wanted[w.Name] = true
	}
	cells = slices.DeleteFunc(cells, func(c Cell) bool {
		return !wanted[All] && !wanted[c.Group] && !wanted[c.Name] && (!wanted[surveyed] || !c.Surveyed())
	})
	if len(cells) == 0 {
		return nil, errors.New("none of these workloads has a cell with these numbers of goroutines")
	}
	return cells, nil
}

// names returns the words that Select takes, shapes aside.
func (k Kind) names() (names []string) {
	for _, g := range k.Groups {
		names = append(names, g.Name)
	}
	for _, c := range k.Cells(nil) {
		if !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	return append(names, surveyed, All)
}

// Resolve returns the valid name that name means, by the rules for flavor names.
func Resolve(what, name string, valid []string) (string, error) {
	key := normalized(name)
	if slices.Contains(valid, key) {
		return key, nil
	}
	return "", fmt.Errorf("unknown %s %s;%s valid names: %s",
		what, spelling.Quote(name), spelling.Suggest(key, valid), strings.Join(valid, ", "))
}

func normalized(name string) string {
	return strings.ToLower(strings.ReplaceAll(strings.Join(strings.Fields(name), "-"), "_", "-"))
}
