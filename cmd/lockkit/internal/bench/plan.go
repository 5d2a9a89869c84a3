// Package bench compares locks on this machine, for "lockkit bench": it plans the
// rounds, runs them interleaved, and turns them into a report.
package bench

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lockkit/lockkit/internal/spelling"
	"github.com/lockkit/lockkit/internal/workload"
)

// Options say what to measure. Each is the flag of the same name, and an empty
// list asks for the default.
type Options struct {
	Kind       string
	Locks      []string
	Workloads  []string
	Goroutines []int
	Time       time.Duration
	Rounds     int
}

// Defaults returns the options of a run that takes under a minute. With seven
// rounds, one disturbed round does not hide a difference.
func Defaults() Options { return Options{Kind: "mutex", Time: 30 * time.Millisecond, Rounds: 7} }

// The limits of the options.
const (
	maxGoroutines = 10_000
	maxRounds     = 1000
	minTime       = time.Millisecond
	maxTime       = time.Hour
)

// A Plan is a run whose options have been checked.
type Plan struct {
	kind   workload.Kind
	cells  []workload.Cell
	locks  []workload.Contender // the baseline first
	survey bool                 // the named flavors run only the surveyed cells
	time   time.Duration
	rounds int
}

// NewPlan checks o. An error names the flag at fault.
func NewPlan(o Options) (*Plan, error) {
	if o.Time < minTime || o.Time > maxTime {
		return nil, fmt.Errorf("-time: %v is not between 1ms and 1h", o.Time)
	}
	if o.Rounds < 1 || o.Rounds > maxRounds {
		return nil, fmt.Errorf("-rounds: %d is not between 1 and %d", o.Rounds, maxRounds)
	}
	for _, n := range o.Goroutines {
		if n < 1 || n > maxGoroutines {
			return nil, fmt.Errorf("-goroutines: %d is not between 1 and %d", n, maxGoroutines)
		}
	}
	kinds := workload.Kinds()
	names := namesOf(kinds, func(k workload.Kind) string { return k.Name })
	name, err := resolve("-kind", "kind", o.Kind, names)
	if err != nil {
		return nil, err
	}
	p := &Plan{kind: kinds[slices.Index(names, name)], survey: len(o.Locks) == 0, time: o.Time, rounds: o.Rounds}
	if err := p.chooseCells(o.Workloads, slices.Compact(slices.Sorted(slices.Values(o.Goroutines)))); err != nil {
		return nil, err
	}
	return p, p.chooseLocks(o.Locks)
}

// The words that -locks and -workloads take besides names.
const (
	all      = "all"
	surveyed = "survey"
)

func (p *Plan) chooseCells(asked []string, goroutines []int) error {
	p.cells = p.kind.Cells(goroutines)
	valid := namesOf(p.kind.Groups, func(g workload.Group) string { return g.Name })
	for _, c := range p.cells {
		if !slices.Contains(valid, c.Name) {
			valid = append(valid, c.Name)
		}
	}
	wanted, err := resolveAll("-workloads", p.kind.Name+" workload", asked, append(valid, surveyed))
	if err != nil {
		return err
	}
	p.cells = slices.DeleteFunc(p.cells, func(c workload.Cell) bool {
		return !wanted[all] && !wanted[c.Group] && !wanted[c.Name] && (!wanted[surveyed] || !c.Surveyed())
	})
	if len(p.cells) == 0 {
		return fmt.Errorf("-workloads: no %s cell of this kind has these numbers of goroutines", surveyed)
	}
	return nil
}

// chooseLocks adds the peers that the ratios of the asked locks need.
func (p *Plan) chooseLocks(asked []string) error {
	valid := namesOf(p.kind.Contenders, func(c workload.Contender) string { return c.Name })
	wanted, err := resolveAll("-locks", p.kind.Name+" lock", asked, valid)
	if err != nil {
		return err
	}
	fifo := slices.ContainsFunc(p.kind.Contenders, func(c workload.Contender) bool { return c.FIFO && wanted[c.Name] })
	for _, lock := range p.kind.Contenders {
		if wanted[lock.Name] && !slices.ContainsFunc(p.cells, lock.Runs) {
			return fmt.Errorf("-locks: %s fits none of these workloads and numbers of goroutines", lock.Name)
		}
		if wanted[all] || wanted[lock.Name] || lock.Role == workload.Baseline || lock.Role == workload.FIFOPeer && fifo {
			p.locks = append(p.locks, lock)
		}
	}
	return nil
}

// surveyOnly reports whether lock runs only the surveyed cells.
func (p *Plan) surveyOnly(lock workload.Contender) bool {
	return p.survey && (lock.Role == workload.Flavor || lock.Role == workload.FIFOPeer)
}

// locksOn returns the locks that run c.
func (p *Plan) locksOn(c workload.Cell) []workload.Contender {
	return slices.DeleteFunc(slices.Clone(p.locks), func(lock workload.Contender) bool {
		return !lock.Runs(c) || p.surveyOnly(lock) && !c.Surveyed()
	})
}

// resolveAll returns the set of valid names that asked means. None means all.
func resolveAll(flag, what string, asked, valid []string) (map[string]bool, error) {
	wanted := map[string]bool{all: len(asked) == 0}
	for _, name := range asked {
		name, err := resolve(flag, what, name, append(valid, all))
		if err != nil {
			return nil, err
		}
		wanted[name] = true
	}
	return wanted, nil
}

// resolve returns the valid name that name means, by the rules for flavor names.
func resolve(flag, what, name string, valid []string) (string, error) {
	key := strings.ToLower(strings.ReplaceAll(strings.Join(strings.Fields(name), "-"), "_", "-"))
	if slices.Contains(valid, key) {
		return key, nil
	}
	return "", fmt.Errorf("%s: unknown %s %s; did you mean %q? valid names: %s",
		flag, what, spelling.Quote(name), spelling.Nearest(key, valid), strings.Join(valid, ", "))
}

func namesOf[T any](items []T, name func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return names
}
