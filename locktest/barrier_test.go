//go:build !lockkit_explore

package locktest_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/locktest"
)

// A faultyBarrier is a sound one with some methods replaced.
type faultyBarrier struct {
	barrier.Barrier
	wait    func(ctx context.Context, party int) error
	breakIt func(cause error)
	reset   func()
}

func (f *faultyBarrier) Wait(party int) error { return f.wait(context.Background(), party) }
func (f *faultyBarrier) Break(cause error)    { f.breakIt(cause) }
func (f *faultyBarrier) Reset()               { f.reset() }

func (f *faultyBarrier) WaitContext(ctx context.Context, party int) error {
	return f.wait(ctx, party)
}

// barrierWith runs the suite on a barrier that fault has been at. fault may also
// replace the action.
func barrierWith(fault func(f *faultyBarrier, action *func()), opts ...locktest.Option) func(*testing.T) {
	return func(t *testing.T) {
		locktest.Barrier(t, func(parties int, action func()) *faultyBarrier {
			b := barrier.NewCentral(parties, barrier.WithAction(func() {
				if action != nil {
					action()
				}
			}))
			f := &faultyBarrier{b, b.WaitContext, b.Break, b.Reset}
			fault(f, &action)
			return f
		}, opts...)
	}
}

// barrierWaiting is barrierWith for a fault in waiting.
func barrierWaiting(wait func(ctx context.Context, b *barrier.Central, party int) error, opts ...locktest.Option) func(*testing.T) {
	return barrierWith(func(f *faultyBarrier, _ *func()) {
		f.wait = func(ctx context.Context, party int) error { return wait(ctx, f.Barrier.(*barrier.Central), party) }
	}, opts...)
}

var (
	barrierGarbage []byte
	partyOneWaited sync.Map // of barriers
)

var brokenBarriers = []rejection{
	{"holds nobody", barrierWaiting(func(context.Context, *barrier.Central, int) error { return nil }),
		"HoldsForTheLast", "left before party"},
	{"no action", barrierWith(func(_ *faultyBarrier, action *func()) { *action = nil }), "Episodes", "had run 0 times"},
	{"action only once", barrierWith(func(_ *faultyBarrier, action *func()) {
		if *action != nil {
			*action = sync.OnceFunc(*action)
		}
	}), "Episodes", "had run 1 times"},
	{"drops the cause", barrierWith(func(f *faultyBarrier, _ *func()) { f.breakIt = func(error) { f.Barrier.Break(nil) } }),
		"Break", "want the cause"},
	{"Break wakes nobody", barrierWith(func(f *faultyBarrier, _ *func()) {
		f.breakIt = func(error) { select {} }
	}, hangs), "Break", "hung"},
	{"Reset mends nothing", barrierWith(func(f *faultyBarrier, _ *func()) { f.reset = func() {} }), "Break", "and Reset, party"},
	{"arrives with a done context", barrierWaiting(func(ctx context.Context, b *barrier.Central, party int) error {
		return b.DepartContext(ctx, b.Arrive(party))
	}), "DoneContext", "got <nil>"},
	{"cannot give up", barrierWaiting(func(_ context.Context, b *barrier.Central, party int) error {
		return b.Wait(party)
	}, hangs), "GiveUp", "hung"},
	{"hides the context's error", barrierWaiting(func(ctx context.Context, b *barrier.Central, party int) error {
		if b.WaitContext(ctx, party) != nil {
			return barrier.ErrBroken
		}
		return nil
	}), "GiveUp", "does not wrap its context's"},
	{"swallows a panic", barrierWith(func(_ *faultyBarrier, action *func()) {
		inner := *action
		*action = func() { defer func() { _ = recover() }(); inner() }
	}), "ActionPanics", "reached no party"},
	{"fails one party alone", barrierWaiting(func(ctx context.Context, b *barrier.Central, party int) error {
		return errors.Join(b.WaitContext(ctx, party), ctx.Err())
	}), "FailureDuringAction", "got context canceled"},
	{"passes one party alone", barrierWaiting(func(ctx context.Context, b *barrier.Central, party int) error {
		err := b.WaitContext(ctx, party)
		if party != 1 {
			return err
		}
		// Only at first: a later wait that passed would be another fault.
		if _, waited := partyOneWaited.LoadOrStore(b, true); waited {
			return err
		}
		return nil
	}), "FailureDuringArrival", "ended differently"},
	{"ignores a bad party", barrierWaiting(func(ctx context.Context, b *barrier.Central, party int) error {
		defer func() { _ = recover() }()
		return b.WaitContext(ctx, party)
	}), "BadParty", "did not panic"},
	{"ignores party numbers", barrierWaiting(func(ctx context.Context, b *barrier.Central, _ int) error {
		return b.AwaitContext(ctx)
	}), "PartyInUse", "did not panic"},
	{"spins", barrierWaiting(func(ctx context.Context, b *barrier.Central, party int) error {
		result := make(chan error, 1)
		go func() { result <- b.WaitContext(ctx, party) }()
		for len(result) == 0 {
			runtime.Gosched()
		}
		return <-result
	}, hangs), "Sleeps", "hung"},
	{"allocates", barrierWith(func(_ *faultyBarrier, action *func()) {
		*action = func() { barrierGarbage = make([]byte, 64) }
	}), "ContendedAllocs", "still allocate"},

	{"unknown subtest", barrierWith(func(*faultyBarrier, *func()) {}, locktest.Skip("ManyPartys")), "", `did you mean "ManyParties"`},
	{"no builder", func(t *testing.T) { locktest.Barrier[*faultyBarrier](t, nil) }, "", "is nil"},
}

func TestSuiteRejectsBrokenBarriers(t *testing.T) {
	const variable = "LOCKTEST_BROKEN_BARRIER"
	if testing.Short() || race.Enabled || runtime.GOARCH == "wasm" {
		t.Skip("runs the test binary again")
	}
	chosen, self := os.Getenv(variable), t.Name()
	for _, c := range brokenBarriers {
		switch chosen {
		case c.name:
			c.run(t)
		case "":
			t.Run(c.name, func(t *testing.T) {
				cmd := exec.Command(os.Args[0], "-test.run=^"+self+"$/^"+c.subtest+"$")
				cmd.Env = append(os.Environ(), variable+"="+c.name)
				out, err := cmd.CombinedOutput()
				if err == nil || !strings.Contains(string(out), c.want) {
					t.Errorf("the suite did not fail with %q (%v):\n%.3000s", c.want, err, out)
				}
			})
		}
	}
}

// The faults above are the only thing wrong with a faultyBarrier, and Skip knows
// this suite's names.
func TestSuiteAcceptsASoundBarrier(t *testing.T) {
	barrierWith(func(*faultyBarrier, *func()) {}, locktest.Slow(), locktest.Allocates(), locktest.Skip("ManyParties"))(t)
}
