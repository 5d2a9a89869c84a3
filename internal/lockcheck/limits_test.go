package lockcheck_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/lockcheck"
	"github.com/lockkit/lockkit/internal/lockcheck/caller"
	"github.com/lockkit/lockkit/internal/lockcheck/finding"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func lockers(n int) (all []sync.Locker) {
	for range n {
		all = append(all, new(Mutex))
	}
	return all
}

func expectLimit(t *testing.T, found []finding.Finding, text string) {
	t.Helper()
	if len(found) != 1 || found[0].Kind != finding.Limit || !strings.Contains(found[0].Summary, text) {
		t.Errorf("found %v, want the limit %q", found, text)
	}
}

func TestDepthLimit(t *testing.T) {
	found := lockcheck.Record(t, false)
	locks := lockers(4 * lockcheck.MaxDepth)
	nest(locks[:lockcheck.MaxDepth+1]...)
	expect(t, found(), "")
	nest(locks...)
	slices.Reverse(locks[1:])
	nest(locks...) // the outermost is still a gate
	expectLimit(t, found(), "holds more than 32 locks")
	nest(locks[1], locks[0])
	expect(t, found(), "limit0 cycle2")
}

func TestVariantLimit(t *testing.T) {
	found := lockcheck.Record(t, false)
	var a, b Mutex
	gates := lockers(lockcheck.MaxVariants + 1)
	for _, gate := range gates {
		nest(gate, &a, &b)
	}
	expect(t, found(), "") // as with a lock for each request: nothing is lost so far
	nest(append(gates, &b, &a)...)
	expectLimit(t, found(), "nested under more than 8 sets")
}

func TestRouteLimit(t *testing.T) {
	found := lockcheck.Record(t, false)
	var first, hub, last, gate Mutex
	ways := lockers(2 * (lockcheck.MaxRoutes + 1))
	for pair := range slices.Chunk(ways, 2) {
		nest(&first, pair[0])
		pair[1].Lock()
		pair[0].(*Mutex).TryLock()
		nest(&hub)
		pair[0].Unlock()
		pair[1].Unlock()
	}
	nest(&gate, &hub, &last)
	nest(&gate, &last, &first)
	expectLimit(t, found(), "reached under more than 16 sets")
	runtime.KeepAlive(ways)
}

// churn nests short-lived locks under a lasting one, and returns the most records
// that there were. Every other lock dies held.
func churn(n int) (most int) {
	var lasting Mutex
	for i := range n / 2 {
		nest(&lasting, new(Mutex))
		elsewhere(new(Mutex).Lock)
		if locks, _ := lockcheck.Size(); i > n/4 { // what other tests left is gone
			most = max(most, locks)
		}
	}
	return most
}

func TestRecordsDieWithTheirLocks(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under emulation")
	}
	lockcheck.Record(t, false)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	if locks := churn(10 * lockcheck.SpareLocks); locks > 4*lockcheck.SpareLocks {
		t.Errorf("there were %d records at once", locks)
	}
	eventually.True(t, "the records are gone", func() bool {
		runtime.GC()
		locks, edges := lockcheck.Size()
		return locks < 100 && edges < 100
	})
}

func TestRepeatingAllocatesNothing(t *testing.T) {
	var a, b Mutex
	var c RWMutex
	locks := []sync.Locker{&a, &c, &b}
	nest(locks...)
	if n := testing.AllocsPerRun(100, func() { nest(locks...) }); n > 0 && testing.AllocsPerRun(1, func() { caller.ID() }) == 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestIdleLockIsPlainData(t *testing.T) {
	type object struct {
		Mu Mutex   `json:",omitzero"`
		RW RWMutex `json:",omitzero"`
	}
	used := new(object)
	nest(&used.Mu, &used.RW)
	if text, _ := json.Marshal(used); *used != (object{}) || !reflect.DeepEqual(used, &object{}) || string(text) != "{}" {
		t.Errorf("a used lock differs from a new one: %s", text)
	}
}

// A 32-bit program may count on this for its 64-bit atomics.
func TestFieldAfterALockStaysAligned(t *testing.T) {
	for _, lock := range []reflect.Type{reflect.TypeFor[Mutex](), reflect.TypeFor[RWMutex]()} {
		if reflect.TypeFor[int64]().FieldAlign() < 8 && lock.Size()%8 != 0 {
			t.Errorf("%v has %d bytes", lock, lock.Size())
		}
	}
}

const childVariable = "LOCKCHECK_TEST_CHILD"

// child runs the calling test again in a new process, where it returns nil.
func child(t *testing.T, env ...string) *exec.Cmd {
	if runtime.GOARCH == "wasm" || testing.Short() {
		t.Skip("starts a process")
	}
	if os.Getenv(childVariable) != "" {
		return nil
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=1m")
	cmd.Env = slices.Concat(os.Environ(), env, []string{childVariable + "=1", "GORACE=atexit_sleep_ms=0"})
	return cmd
}

var unguarded int

// The two goroutines share the graph, a gate's record and every goroutine shard.
func TestHidesNoRace(t *testing.T) {
	if !race.Enabled {
		t.Skip("needs the race detector")
	}
	if cmd := child(t); cmd != nil {
		if out, _ := cmd.CombinedOutput(); strings.Count(string(out), "DATA RACE") != 1 || !strings.Contains(string(out), "TestHidesNoRace.func") {
			t.Errorf("want the one race, and got:\n%s", out)
		}
		return
	}
	var shared RWMutex
	work := func() {
		for range 64 {
			elsewhere(func() { nest(shared.RLocker(), new(Mutex), new(RWMutex)) })
		}
	}
	var wg sync.WaitGroup
	wg.Go(func() { unguarded = 1; work() })
	wg.Go(func() { time.Sleep(100 * time.Millisecond); work(); unguarded = 2 })
	wg.Wait()
}
