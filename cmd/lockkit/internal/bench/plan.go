// Package bench compares locks on this machine, for "lockkit bench": it plans the
// rounds, runs them interleaved, and turns them into a report.
package bench

import (
	"fmt"
	"slices"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/bench/lineup"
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
	Verbose    bool
}

// Defaults returns the options of a run that takes under a minute. With seven
// rounds, one disturbed round does not hide a difference.
func Defaults() Options { return Options{Kind: "mutex", Time: 30 * time.Millisecond, Rounds: 7} }

// The limits of the options.
const (
	maxRounds = 1000
	minTime   = time.Millisecond
	maxTime   = time.Hour
)

// A Plan is a run whose options have been checked.
type Plan struct {
	kind    workload.Kind
	cells   []workload.Cell
	locks   []workload.Contender // the baseline first
	survey  bool                 // the named flavors run only the surveyed cells
	time    time.Duration
	rounds  int
	verbose bool
}

// NewPlan checks o. An error names the flag at fault.
func NewPlan(o Options) (*Plan, error) {
	if o.Time < minTime || o.Time > maxTime {
		return nil, fmt.Errorf("-time: %v is not between 1ms and 1h", o.Time)
	}
	if o.Rounds < 1 || o.Rounds > maxRounds {
		return nil, fmt.Errorf("-rounds: %d is not between 1 and %d", o.Rounds, maxRounds)
	}
	if err := workload.CheckGoroutines(o.Goroutines); err != nil {
		return nil, fmt.Errorf("-goroutines: %w", err)
	}
	kinds := lineup.Kinds()
	names := namesOf(kinds, func(k workload.Kind) string { return k.Name })
	name, err := workload.Resolve("kind", o.Kind, names)
	if err != nil {
		return nil, fmt.Errorf("-kind: %w", err)
	}
	p := &Plan{kind: kinds[slices.Index(names, name)], survey: len(o.Locks) == 0, time: o.Time, rounds: o.Rounds, verbose: o.Verbose}
	if p.cells, err = p.kind.Select(o.Workloads, o.Goroutines); err != nil {
		return nil, fmt.Errorf("-workloads: %w", err)
	}
	if err := p.chooseLocks(o.Locks); err != nil {
		return nil, fmt.Errorf("-locks: %w", err)
	}
	return p, nil
}

// chooseLocks adds the peers that the ratios of the asked locks need.
func (p *Plan) chooseLocks(asked []string) error {
	valid := namesOf(p.kind.Contenders, func(c workload.Contender) string { return c.Name })
	wanted := map[string]bool{workload.All: len(asked) == 0}
	for _, name := range asked {
		name, err := workload.Resolve(p.kind.Name+" lock", name, append(valid, workload.All))
		if err != nil {
			return err
		}
		wanted[name] = true
	}
	fifo := slices.ContainsFunc(p.kind.Contenders, func(c workload.Contender) bool { return c.FIFO && wanted[c.Name] })
	for _, lock := range p.kind.Contenders {
		if wanted[lock.Name] && !slices.ContainsFunc(p.cells, lock.Runs) {
			return fmt.Errorf("%s fits none of these workloads and numbers of goroutines", lock.Name)
		}
		if wanted[workload.All] || wanted[lock.Name] || lock.Role == workload.Baseline || lock.Role == workload.FIFOPeer && fifo {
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

func (p *Plan) baseline() workload.Contender { return p.locks[0] }

// withRole returns the first of the plan's locks that has role.
func (p *Plan) withRole(role workload.Role) (lock workload.Contender, ok bool) {
	i := slices.IndexFunc(p.locks, func(lock workload.Contender) bool { return lock.Role == role })
	if i < 0 {
		return lock, false
	}
	return p.locks[i], true
}

// mainLocks returns the locks that run every cell that they fit.
func (p *Plan) mainLocks() []workload.Contender {
	return slices.DeleteFunc(slices.Clone(p.locks), p.surveyOnly)
}

func namesOf[T any](items []T, name func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return names
}
