package lockcheck_test

import (
	"context"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/internal/lockcheck"
	"github.com/lockkit/lockkit/internal/lockcheck/finding"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

var left, right Mutex

var table RWMutex

// stall runs a program that hangs, until release has been called after the finding.
func stall(t *testing.T, program func(*sync.WaitGroup), release func(), want string) {
	t.Helper()
	found := lockcheck.Record(t, true)
	var wg sync.WaitGroup
	program(&wg)
	eventually.True(t, "the wait is reported", func() bool { return found() != nil })
	release()
	wg.Wait()
	text := regexp.MustCompile(`(?m)^ .*\n|\d+`).ReplaceAllString(found()[0].String(), "")
	if len(found()) != 1 || !regexp.MustCompile(want).MatchString(text) {
		t.Errorf("want one finding with %q, and got %v", want, found())
	}
}

func TestLockingTwice(t *testing.T) {
	stall(t, func(wg *sync.WaitGroup) {
		wg.Go(func() {
			left.Lock()
			nest(&left)
		})
	}, left.Unlock, "for left, which it holds itself.\n\nGoroutine  holds left since:\nand waits for left at:\n\nTo")
}

func TestFinishingWithALockHeld(t *testing.T) {
	stall(t, func(wg *sync.WaitGroup) {
		elsewhere(func() { left.Lock() })
		for range 10 {
			wg.Go(func() { nest(&left) })
		}
	}, left.Unlock, `still held when it finished.\n\nGoroutine  waits for left at:\n\nGoroutine  \(finished\) holds left since:`)
}

func TestRealDeadlockIsOneFinding(t *testing.T) {
	stall(t, func(wg *sync.WaitGroup) {
		var ready sync.WaitGroup
		ready.Add(2)
		wg.Go(func() {
			left.Lock()
			ready.Done()
			ready.Wait()
			right.Lock()
		})
		wg.Go(func() {
			right.Lock()
			ready.Done()
			ready.Wait()
			left.Lock()
		})
	}, func() { left.Unlock(); right.Unlock() }, `holds while it waits for (?s:.*)ignore left\+right`)
	left.Unlock()
	right.Unlock()
}

func TestUpgrading(t *testing.T) {
	stall(t, func(wg *sync.WaitGroup) {
		wg.Go(func() {
			table.RLock()
			nest(&table)
		})
	}, table.RUnlock, "holds table for reading since:\nand waits for table at:")
}

func TestWaitInABubble(t *testing.T) {
	time.Sleep(lockcheck.TestWait / 2) // for the watchdog to stop
	stall(t, func(wg *sync.WaitGroup) {
		left.Lock()
		wg.Go(func() { synctest.Test(t, func(*testing.T) { nest(&left) }) })
	}, left.Unlock, "for left, which goroutine  holds")
}

func TestHoldingAloneIsSilent(t *testing.T) {
	found := lockcheck.Record(t, true)
	var held, waited lockcheck.Tracker
	elsewhere(func() { held.Acquired(lockcheck.Exclusive, "held") })
	_ = waited.AcquireContext(t.Context(), lockcheck.Exclusive, "waited", func(context.Context) error { return context.Canceled })
	time.Sleep(2 * lockcheck.TestWait)
	expect(t, found(), "")
}

func TestSettings(t *testing.T) {
	log := t.TempDir() + "/log"
	for _, c := range []struct {
		env    string
		status int
		want   string
	}{
		{"", 0, "(?s)^=+\nWARNING: POTENTIAL DEADLOCK\n[^=]*=+\nwent on\n"},
		{finding.EnvHalt + "=any", 3, "ignore left.right\n=+\n$"},
		{finding.EnvHalt + "=wait", 0, "went on"},
		{finding.EnvIgnore + "=x,right+left", 0, "^went on"},
		{finding.EnvIgnore + "=lockcheck_test.left", 0, "^went on"},
		{finding.EnvIgnore + "=left+table", 0, "WARNING"},
		{finding.EnvLog + "=" + log, 0, "^went on"},
		{finding.EnvLog + "=" + log + "/no", 0, "^lockkit: LOCKKIT_CHECK_LOG: open .*\n=+\nWARNING"},
		{finding.EnvHalt + "=1", 2, `^lockkit: LOCKKIT_CHECK_HALT="1": want never, wait or any\n$`},
		{finding.EnvWait + "=5", 2, `^lockkit: LOCKKIT_CHECK_WAIT="5": want a duration with a unit`},
	} {
		cmd := child(t, c.env)
		if cmd == nil {
			for range 2 {
				nest(&left, &right)
				invert()
			}
			println("went on")
			return
		}
		out, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != c.status || !regexp.MustCompile(c.want).Match(out) {
			t.Errorf("with %s, want status %d and %q; got %v and\n%s", c.env, c.status, strings.TrimSpace(c.want), cmd.ProcessState, out)
		}
	}
}

func invert() {
	right.Lock()
	defer right.Unlock()
	left.Lock()
	defer left.Unlock()
}
