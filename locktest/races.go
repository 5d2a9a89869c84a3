package locktest

import (
	"context"
	"os"
	"os/exec"
	"regexp"
	"strings"

	"github.com/lockkit/lockkit/internal/race"
)

// A reported race fails the test that has it, so these checks commit theirs in a
// child process, to which this variable names the one to commit.
const raceVariable = "LOCKTEST_RACE"

func checkRaceAfterFailedTry(p *probe) {
	for holder, waiter := range p.conflicts {
		p.mustReportRace("a write after a Try"+waiter.name()+" that failed during "+holder.name(), func(x *int) {
			racyWrite(x)
			p.write.visit()
			holder.Lock()
		}, func(x *int) {
			if !waiter.TryLock() {
				racyWrite(x)
			}
		}, holder.Unlock)
	}
}

func checkRaceBetweenReaders(p *probe) {
	writeAsReader := func(x *int) {
		p.read.Lock()
		racyWrite(x)
		p.read.Unlock()
	}
	p.mustReportRace("two readers that write under RLock", writeAsReader, writeAsReader, func() {})
}

func checkRaceAroundWaiting(p *probe) {
	other := p.wrap(p.build())
	for holder, waiter := range p.conflicts {
		p.mustReport("a write before waiting in "+waiter.name()+", and one by the holder after its release", func() {
			x, written := new(int), make(chan struct{})
			holder.Lock()
			t := p.enqueue(func() {
				racyWrite(x)
				waiter.Lock()
				<-written
				waiter.Unlock()
			})
			holder.Unlock()
			racyWrite(x)
			close(written)
			p.join(t)
		})
		p.mustReport("a write before giving up in "+waiter.name()+"Context, and one after a wait for another lock", func() {
			x := new(int)
			ctx := bareContext{context.Background(), make(chan struct{})}
			holder.Lock()
			quitter := p.enqueue(func() {
				racyWrite(x)
				_ = waiter.LockContext(ctx)
			})
			close(ctx.done)
			race.Disable()
			p.join(quitter)
			race.Enable()
			holder.Unlock()
			waiter.visit()
			other.write.Lock()
			next := p.enqueue(func() {
				other.read.visit()
				racyWrite(x)
			})
			other.write.Unlock()
			p.join(next, quitter)
		})
	}
}

// A bareContext has no mutex, which would order its canceller after its users.
type bareContext struct {
	context.Context
	done chan struct{}
}

func (c bareContext) Done() <-chan struct{} { return c.done }

func (c bareContext) Err() error {
	select {
	case <-c.done:
		return context.Canceled
	default:
		return nil
	}
}

//go:noinline
func racyWrite(x *int) { *x++ }

// mustReportRace checks that the detector sees no order between first and second,
// which run one after the other. reset then frees the lock.
func (p *probe) mustReportRace(what string, first, second func(*int), reset func()) {
	p.mustReport(what, func() {
		p.runUnordered(first, second)
		reset()
	})
}

// mustReport checks that the detector reports a racyWrite in program.
func (p *probe) mustReport(what string, program func()) {
	if wanted, isChild := os.LookupEnv(raceVariable); isChild {
		if wanted == what {
			for range 20 { // the detector keeps a bounded history, and can miss a race
				program()
			}
		}
		return
	}
	self, err := os.Executable()
	if err != nil {
		p.failf("finding the test binary: %v", err)
	}
	p.expect("a child process to commit a race")
	child := exec.CommandContext(p.t.Context(), self, "-test.run="+exactPattern(p.t.Name()))
	child.Env = append(os.Environ(), raceVariable+"="+what, "GORACE=halt_on_error=1 atexit_sleep_ms=0")
	output, err := child.CombinedOutput()
	if report := string(output); !strings.Contains(report, "DATA RACE") || !strings.Contains(report, "locktest.racyWrite") {
		p.failf("the race detector did not report %s; the child process (error: %v) printed:\n%s", what, err, report)
	}
}

// runUnordered runs first and then second, and hides that order from the detector.
func (p *probe) runUnordered(first, second func(*int)) {
	x, baton := new(int), make(chan struct{})
	p.together(2, func(i int) {
		if i == 0 {
			first(x)
			race.Disable()
			close(baton)
			race.Enable()
			return
		}
		race.Disable()
		<-baton
		race.Enable()
		second(x)
	})
}

// exactPattern returns the -test.run pattern that selects one test.
func exactPattern(testName string) string {
	return "^" + strings.ReplaceAll(regexp.QuoteMeta(testName), "/", "$/^") + "$"
}
