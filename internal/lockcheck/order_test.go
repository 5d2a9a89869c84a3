package lockcheck_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/internal/lockcheck"
	"github.com/lockkit/lockkit/internal/lockcheck/checked"
	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

type unnamed struct{}

func (unnamed) Name() string { return "" }

type (
	Mutex   = checked.Mutex[unnamed]
	RWMutex = checked.RWMutex[unnamed]
)

// nest takes the locks in order, and releases them.
func nest(locks ...sync.Locker) {
	for _, l := range locks {
		l.Lock()
	}
	for _, l := range slices.Backward(locks) {
		l.Unlock()
	}
}

// elsewhere runs f on another goroutine, and waits.
func elsewhere(f func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	wg.Wait()
}

// play runs transactions such as "AB bA" one after the other. A capital letter takes
// a write lock and a small one a read lock, which "?" only tries.
func play(script string) {
	locks := new([26]RWMutex)
	for transaction := range strings.FieldsSeq(script) {
		elsewhere(func() {
			for i, c := range transaction {
				try := strings.HasPrefix(transaction[i+1:], "?")
				switch l := &locks[max(0, (c|' ')-'a')]; {
				case c == '?':
				case c < 'a':
					if !try || !l.TryLock() {
						l.Lock()
					}
					defer l.Unlock()
				default:
					if !try || !l.TryRLock() {
						l.RLock()
					}
					defer l.RUnlock()
				}
			}
		})
	}
}

func kinds(found []finding.Finding) string {
	var all []string
	for _, f := range found {
		all = append(all, fmt.Sprint(f.Kind, len(f.Steps)))
	}
	return strings.Join(all, " ")
}

func expect(t *testing.T, found []finding.Finding, want string) {
	t.Helper()
	if kinds(found) != want {
		t.Errorf("found %q, want %q:\n%v", kinds(found), want, found)
	}
}

func TestOrders(t *testing.T) {
	for _, c := range []struct{ name, script, want string }{
		{"one order", "AB AB ABC BC AC", ""},
		{"opposite orders", "AB BA BA AB", "cycle2"},
		{"five locks", "AB CD EA BC DE", "cycle5"},
		{"past a lock between", "ABC CA", "cycle2"},
		{"under a gate", "GAB GBA", ""},
		{"under a gate further out", "GXAB GYBA", ""},
		{"under a gate that one reads", "gAB GBA", ""},
		{"under a gate that both read", "gAB gBA", "cycle2"},
		{"under different gates", "GAB HBA", "cycle2"},
		{"once without the gate", "GAB GBA AB", "cycle2"},
		{"under either gate or both", "GAB HAB GHBA", ""},
		{"two of three under a gate", "GAB BC GCA", ""},
		{"round a gated route", "GAB AD DB BC GCE EX XA", "cycle6"},
		{"a gate that was tried", "G?AB G?BA", ""},
		{"backing off", "AB BA?", ""},
		{"backing off from a read", "AB Ba?", ""},
		{"waiting under a tried lock", "AB B?A", "cycle2"},
		{"past a tried lock", "AB?C CA", "cycle2"},
		{"reads alone", "ab ba", ""},
		{"reads, one lock written", "ab ba A", ""},
		{"reads, both written before", "A B ab ba", "cycle4"},
		{"reads, both written after", "ab ba A B", "cycle4"},
		{"reads, the writers under one gate", "ab ba GA GB", ""},
		{"reads against writes", "ab BA", "cycle2"},
		{"writes under reads", "aB bA", "cycle2"},
		{"a joint of readers", "aB Ba", ""},
		{"a joint of readers and a writer", "aB Ba A", "cycle3"},
		{"a second read", "aa", ""},
		{"a second read, written before", "A aa aa", "second-read2"},
		{"a second read, written after", "aa A", "second-read2"},
		{"a second read past a lock", "A aBa", "second-read2"},
		{"a second read, the writer only tries", "aa A?", ""},
		{"a second read that is tried", "A aa?", ""},
		{"a second read under the writer's gate", "GA Gaa", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			found := lockcheck.Record(t, false)
			play(c.script)
			expect(t, found(), c.want)
		})
	}
}

// deadlocks tries every way to stop goroutines within the transactions.
func deadlocks(transactions []string) bool {
	var stops []string // all held but the last
	for _, t := range transactions {
		for i := range t {
			stops = append(stops, t[:i+1])
		}
	}
	held := func(s string) string { return s[:len(s)-1] }
	waits := func(s, on string) bool {
		want := s[len(s)-1]
		if want < 'a' {
			return strings.ContainsAny(held(on), string([]byte{want, want | ' '}))
		}
		return strings.ContainsRune(on, rune(want&^' '))
	}
	together := func(s, t string) bool {
		return !strings.ContainsFunc(held(s), func(c rune) bool {
			return strings.ContainsRune(held(t), c&^' ') || c < 'a' && strings.ContainsRune(held(t), c|' ')
		})
	}
	var closes func(path []string) bool
	closes = func(path []string) bool {
		last := path[len(path)-1]
		return len(path) > 1 && waits(last, path[0]) || slices.ContainsFunc(stops, func(s string) bool {
			return waits(last, s) && !slices.ContainsFunc(path, func(p string) bool { return p == s || !together(p, s) }) && closes(append(path, s))
		})
	}
	return slices.ContainsFunc(stops, func(s string) bool { return closes([]string{s}) })
}

func TestAgreesWithExhaustiveSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rounds, bad := 1500, 0
	if testing.Short() {
		rounds = 100
	}
	for range rounds {
		transactions := make([]string, 2+random.IntN(5))
		for i := range transactions {
			for _, l := range random.Perm(6)[:1+random.IntN(3)] {
				transactions[i] += string(rune(int("Aa"[random.IntN(2)]) + l))
			}
		}
		found := lockcheck.Record(t, false)
		play(strings.Join(transactions, " "))
		if want := deadlocks(transactions); want != (found() != nil) {
			t.Fatalf("%v: can deadlock: %v; found %v", transactions, want, found())
		} else if want {
			bad++
		}
	}
	if bad < rounds/10 || bad > rounds*9/10 || lockcheck.Misranked() > 0 {
		t.Errorf("%d of %d programs deadlock, and %d edges lead to a lower rank", bad, rounds, lockcheck.Misranked())
	}
}

func TestCycleOfAnyLength(t *testing.T) {
	found := lockcheck.Record(t, false)
	locks := make([]Mutex, 1000)
	order := rand.New(rand.NewPCG(3, 4)).Perm(len(locks))
	for n, i := range order {
		if n == len(order)-1 {
			expect(t, found(), "")
		}
		nest(&locks[i], &locks[(i+1)%len(locks)])
	}
	expect(t, found(), "cycle1000")
}

func TestInstancesInOneOrder(t *testing.T) {
	found := lockcheck.Record(t, false)
	locks := make([]Mutex, 300)
	var wg sync.WaitGroup
	for seed := range uint64(4) {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 1000 {
				if i, j := random.IntN(len(locks)), random.IntN(len(locks)); i != j {
					nest(&locks[min(i, j)], &locks[max(i, j)])
				}
			}
			locks[0].Lock() // hand over hand
			for i := 1; i < len(locks); i++ {
				locks[i].Lock()
				locks[i-1].Unlock()
			}
			locks[len(locks)-1].Unlock()
		})
	}
	wg.Wait()
	expect(t, found(), "")
	if n := lockcheck.Misranked(); n > 0 {
		t.Errorf("%d edges lead to a lower rank", n)
	}
}

func TestOneBugAmongManyInstancesIsOneFinding(t *testing.T) {
	found := lockcheck.Record(t, false)
	locks := make([]Mutex, 100)
	random := rand.New(rand.NewPCG(5, 6))
	for range 3000 {
		if i, j := random.IntN(len(locks)), random.IntN(len(locks)); i != j {
			nest(&locks[i], &locks[j])
		}
	}
	if len(found()) != 1 {
		t.Errorf("found %s", kinds(found()))
	}
}

func TestCondTakesItsLockAgain(t *testing.T) {
	for _, inside := range []bool{false, true} {
		found := lockcheck.Record(t, false)
		var mu, other Mutex
		cond := sync.NewCond(&mu)
		first, second, want := &other, &mu, ""
		if inside {
			first, second, want = &mu, &other, "cycle2"
		}
		first.Lock()
		second.Lock()
		go func() { mu.Lock(); cond.Signal(); mu.Unlock() }()
		cond.Wait()
		second.Unlock()
		first.Unlock()
		expect(t, found(), want)
	}
}

func TestHandOffs(t *testing.T) {
	for name, program := range map[string]func(a, b *RWMutex){
		"released before the next lock": func(a, b *RWMutex) { a.Lock(); elsewhere(a.Unlock); nest(b) },
		"released after the next lock":  func(a, b *RWMutex) { a.Lock(); nest(b); elsewhere(a.Unlock) },
		"a read lock":                   func(a, b *RWMutex) { a.RLock(); nest(b); elsewhere(a.RUnlock) },
		"read again meanwhile":          func(a, _ *RWMutex) { a.RLock(); nest(a.RLocker()); elsewhere(a.RUnlock) },
		"one of two readers": func(a, b *RWMutex) {
			elsewhere(a.RLock)
			a.RLock()
			nest(b)
			elsewhere(a.RUnlock)
			a.RUnlock() // the first goroutine's
		},
		"the taker has finished": func(a, b *RWMutex) {
			for range 20 { // some of these goroutines inherit a descriptor
				elsewhere(a.Lock)
				elsewhere(func() { nest(b); a.Unlock() })
			}
		},
		"locked twice": func(a, _ *RWMutex) { a.Lock(); go a.Unlock(); nest(a) },
	} {
		t.Run(name, func(t *testing.T) {
			found := lockcheck.Record(t, false)
			var a, b RWMutex
			nest(&b, &a)
			program(&a, &b)
			expect(t, found(), "")
			nest(&a, &b) // the same order counts once it is real
			expect(t, found(), "cycle2")
		})
	}
}

func TestNewLockAtAnOldAddress(t *testing.T) {
	found := lockcheck.Record(t, false)
	var outer Mutex
	l := new(Mutex)
	nest(&outer, l)
	*l = Mutex{}
	nest(l, &outer)

	used := make([]Mutex, 1)
	nest(&used[0])
	for round := range 6 {
		for range 100 {
			l := new([8]Mutex)
			copy(l[:], used) // marked as used, but a new lock
			if round%2 == 0 {
				nest(&outer, &l[0])
			} else {
				nest(&l[0], &outer)
			}
		}
		runtime.GC()
	}
	expect(t, found(), "")
}

func TestContexts(t *testing.T) {
	timed, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	for _, c := range []struct {
		ctx  context.Context
		err  error
		want string
	}{{t.Context(), nil, "cycle2"}, {t.Context(), context.Canceled, ""}, {timed, nil, ""}} {
		found := lockcheck.Record(t, false)
		var a Mutex
		var b lockcheck.Tracker
		b.Acquired(lockcheck.Exclusive, "b")
		nest(&a)
		b.Releasing(lockcheck.Exclusive)
		a.Lock()
		if err := b.AcquireContext(c.ctx, lockcheck.Exclusive, "b", func(context.Context) error { return c.err }); err == nil {
			b.Releasing(lockcheck.Exclusive)
		}
		a.Unlock()
		expect(t, found(), c.want)
	}
}

func TestInAndOutOfBubbles(t *testing.T) {
	found := lockcheck.Record(t, false)
	var a, b Mutex
	nest(&a, &b)
	synctest.Test(t, func(*testing.T) { nest(&b, &a) })
	expect(t, found(), "cycle2")
}

func TestHeldByCaller(t *testing.T) {
	var l lockcheck.Tracker
	check := func(mode lockcheck.Mode, want bool) {
		t.Helper()
		if l.HeldByCaller(mode) != want {
			t.Errorf("HeldByCaller(%d) is %v", mode, !want)
		}
	}
	check(lockcheck.Write, false)
	l.Acquired(lockcheck.Write, "")
	check(lockcheck.Write, true)
	check(lockcheck.Read, false)
	elsewhere(func() { check(lockcheck.Write, false); l.Releasing(lockcheck.Write) })
	check(lockcheck.Write, false)

	l.Acquired(lockcheck.Read, "")
	elsewhere(func() { check(lockcheck.Read, false); l.Acquired(lockcheck.Read, "") })
	check(lockcheck.Read, true)
	elsewhere(func() { l.Releasing(lockcheck.Read) }) // whose, nobody can tell
	check(lockcheck.Read, true)
	l.Releasing(lockcheck.Read)
	check(lockcheck.Read, false)
}
