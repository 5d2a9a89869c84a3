//go:build lockkit_explore

package explore

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/verify/sim"
)

// Config says which schedules [Check] tries. Under -short it tries one preemption
// fewer, but at least one, and a tenth of the random schedules.
type Config struct {
	// Preemptions, if positive, tries every schedule with up to that many. A rare
	// event counts as one: a migration, a processor that others want, rt.OneIn.
	Preemptions int
	// Random is how many seeded schedules to try, with any number of preemptions.
	Random int

	Cores    int           // 2 if zero
	Tick     time.Duration // how far the clock moves at each reading; at zero it stands still
	Freeze   bool          // also stop any one goroutine for good at any step
	MaxSteps int           // more than this in one execution is livelock; 20,000 if zero
}

// Environment variables.
const (
	seedVariable  = "LOCKKIT_EXPLORE_SEED"        // replays one schedule
	boundVariable = "LOCKKIT_EXPLORE_PREEMPTIONS" // raises the bound of every exhaustive case
)

// Check runs body under each schedule, and fails t at the first that goes wrong.
func Check(t testing.TB, cfg Config, body func()) {
	t.Helper()
	if seed := os.Getenv(seedVariable); seed != "" {
		failure, err := Replay(cfg, seed, body)
		if err != nil {
			t.Fatalf("%s: %v", seedVariable, err)
		}
		report(t, failure)
		return
	}
	if least, err := strconv.Atoi(os.Getenv(boundVariable)); err == nil && cfg.Preemptions > 0 {
		cfg.Preemptions = max(cfg.Preemptions, least)
	}
	if testing.Short() {
		cfg.Preemptions = max(cfg.Preemptions-1, min(cfg.Preemptions, 1))
		cfg.Random = (cfg.Random + 9) / 10
	}
	failure, schedules := Search(cfg, body)
	report(t, failure)
	t.Logf("%d schedules (preemption bound %d, random %d)", schedules, cfg.Preemptions, cfg.Random)
}

func report(t testing.TB, f *Failure) {
	t.Helper()
	if f != nil {
		t.Fatalf("%s\n\n%s\n\nreplay: %s=%s go test -tags lockkit_explore -run '^%s$'",
			f.Message, strings.Join(abridge(f.Trace), "\n"), seedVariable, f.Seed, strings.ReplaceAll(t.Name(), "/", "$/^"))
	}
}

func abridge(trace []string) []string {
	const head, tail = 150, 100
	if len(trace) <= head+tail {
		return trace
	}
	gap := fmt.Sprintf("... %d more ...", len(trace)-head-tail)
	return append(append(trace[:head:head], gap), trace[len(trace)-tail:]...)
}

// A Failure is a schedule that went wrong.
type Failure struct {
	Message string
	Trace   []string
	Seed    string
}

// Search returns the first failure, or nil, and how many schedules it tried.
func Search(cfg Config, body func()) (failure *Failure, schedules int) {
	if cfg.Preemptions <= 0 && cfg.Random <= 0 {
		panic("explore: a Config needs Preemptions or Random")
	}
	fails := func(c sim.Chooser) bool {
		schedules++
		return cfg.run(c, false, body).Failure != ""
	}
	if cfg.Preemptions > 0 {
		for search := newExhaustive(cfg.Preemptions); ; {
			if fails(search) {
				return cfg.reproduce(search.seed(), body), schedules
			}
			if !search.advance() {
				break
			}
		}
	}
	for n := range uint64(cfg.Random) {
		if r := newRandom(n); fails(r) {
			return cfg.reproduce(r.seed(), body), schedules
		}
	}
	return nil, schedules
}

func (cfg Config) reproduce(seed string, body func()) *Failure {
	if f, _ := Replay(cfg, seed, body); f != nil {
		return f
	}
	return &Failure{Message: "a schedule failed once and then passed: the case is not deterministic", Seed: seed}
}

// Replay runs the one schedule that seed names, and returns its failure or nil.
func Replay(cfg Config, seed string, body func()) (*Failure, error) {
	chooser, err := parseSeed(seed)
	if err != nil {
		return nil, err
	}
	if r := cfg.run(chooser, true, body); r.Failure != "" {
		return &Failure{Message: r.Failure, Trace: r.Trace, Seed: seed}, nil
	}
	return nil, nil
}

func (cfg Config) run(c sim.Chooser, trace bool, body func()) sim.Result {
	return sim.Run(sim.Config{
		Chooser:  c,
		Cores:    cmp.Or(cfg.Cores, 2),
		Tick:     cfg.Tick,
		Freeze:   cfg.Freeze,
		MaxSteps: cmp.Or(cfg.MaxSteps, 20_000),
		Trace:    trace,
	}, body)
}
