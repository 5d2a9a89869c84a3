//go:build !lockkit_explore

package adaptive

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/verify/eventually"
	"github.com/lockkit/lockkit/locktest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// restoreDefaults undoes the test's calls of SetDefault and Register when it ends.
func restoreDefaults(t *testing.T) {
	forgetRegistrations(t)
	t.Cleanup(func() { must(t, errors.Join(SetDefault(""), SetDefaultRW(""))) })
}

// running returns the type of the lock that s has now.
func running[L Locker](s *selector[L]) string {
	var l Locker = s.current.Load().lock
	if checked, ok := l.(interface{ unchecked() Locker }); ok {
		l = checked.unchecked()
	}
	return fmt.Sprintf("%T", l)
}

func typeOf[L any](l L, _ error) string { return fmt.Sprintf("%T", l) }

// sometimesSwitch gives m one of the flavors, in one call of four.
func sometimesSwitch[F ~string](m interface{ SetFlavor(F) error }, flavors ...F) {
	if i := rand.IntN(4 * len(flavors)); i < len(flavors) {
		_ = m.SetFlavor(flavors[i])
	}
}

// A restless lock keeps changing among flavors that starve nobody, also while held.
type restless struct{ Selectable }

func (m *restless) stir()   { sometimesSwitch[Flavor](m, "", "sync", "ticket", "mcs", "clh", "cohort") }
func (m *restless) Lock()   { m.stir(); m.Selectable.Lock() }
func (m *restless) Unlock() { m.stir(); m.Selectable.Unlock() }

type restlessRW struct{ RWSelectable }

func (m *restlessRW) stir()    { sometimesSwitch[RWFlavor](m, "", "sync", "fair", "queued", "striped") }
func (m *restlessRW) Unlock()  { m.stir(); m.RWSelectable.Unlock() }
func (m *restlessRW) RUnlock() { m.stir(); m.RWSelectable.RUnlock() }

func TestSelectableWhileSwitching(t *testing.T) {
	locktest.Mutex(t, func() *restless { return new(restless) },
		locktest.StarvationFree(), locktest.Allocates(), locktest.FatalUnlock(), locktest.Skip("ManyWaiters"))
}

func TestRWSelectableWhileSwitching(t *testing.T) {
	locktest.RWMutex(t, func() *restlessRW { return new(restlessRW) },
		locktest.StarvationFree(), locktest.Allocates(), locktest.FatalUnlock(), locktest.Skip("ManyWaiters", "ManyReaders"))
}

func TestSelectableRunsEachFlavor(t *testing.T) {
	restoreDefaults(t)
	must(t, Register(Info{Name: "mine"}, func() Locker { return Watch(new(Mutex)) }))
	var own, follower Selectable
	for i, info := range Flavors() {
		f := Flavor(info.Name)
		for m, set := range map[*Selectable]func(Flavor) error{&own: own.SetFlavor, &follower: SetDefault} {
			m.Lock()
			must(t, set(Flavor(strings.ToUpper(info.Name))))
			m.Unlock()
			[]func(){m.Lock, func() { m.TryLock() }, func() { must(t, m.LockContext(t.Context())) }}[i%3]()
			if got, want := running(&m.s), typeOf(f.New()); got != want || m.Flavor() != f {
				t.Errorf("%s: runs %s and says %s; want %s", f, got, m.Flavor(), want)
			}
			m.Unlock()
		}
	}
}

func TestRWSelectableRunsEachFlavor(t *testing.T) {
	restoreDefaults(t)
	must(t, RegisterRW(Info{Name: "mine"}, func() RWLocker { return WatchRW(new(RWMutex)) }))
	var m RWSelectable
	for _, visit := range []func(){
		func() { m.Lock(); defer m.Unlock() },
		func() { m.TryLock(); m.Unlock() },
		func() { must(t, m.LockContext(t.Context())); m.Unlock() },
		func() { m.RLock(); defer m.RUnlock() },
		func() { m.TryRLock(); m.RUnlock() },
		func() { must(t, m.RLockContext(t.Context())); m.RUnlock() },
	} {
		for _, info := range RWFlavors() {
			f := RWFlavor(info.Name)
			must(t, SetDefaultRW(f))
			visit()
			if got, want := running(&m.s), typeOf(f.New()); got != want || m.Flavor() != f {
				t.Errorf("%s: runs %s and says %s; want %s", f, got, m.Flavor(), want)
			}
		}
	}
}

func TestSelectableOwnFlavorComesFirst(t *testing.T) {
	restoreDefaults(t)
	must(t, Register(Info{Name: "void"}, func() Locker { return nil }))
	var m Selectable
	for _, step := range []struct {
		set        func(Flavor) error
		to, want   Flavor
		wantsError string
	}{
		{m.SetFlavor, "", "auto", ""},
		{SetDefault, "clh", "clh", ""},
		{SetDefault, "tiket", "clh", `did you mean "ticket"`},
		{SetDefault, "void", "clh", "returned nil"},
		{m.SetFlavor, "auto", "auto", ""},
		{SetDefault, "mcs", "auto", ""},
		{m.SetFlavor, "striped", "auto", "unknown mutex flavor"},
		{m.SetFlavor, "void", "auto", "returned nil"},
		{m.SetFlavor, " \n", "mcs", ""},
		{SetDefault, "", "auto", ""},
	} {
		err := step.set(step.to)
		if m.Flavor() != step.want || (err != nil) != (step.wantsError != "") || !strings.Contains(fmt.Sprint(err), step.wantsError) {
			t.Errorf("%q gives %s and %v; want %s and %q", step.to, m.Flavor(), err, step.want, step.wantsError)
		}
	}
}

func TestSelectableKeepsItsLockWhileTheFlavorIsTheSame(t *testing.T) {
	restoreDefaults(t)
	var m Selectable
	must(t, m.SetFlavor("k42"))
	m.Lock()
	before := m.s.current.Load()
	must(t, errors.Join(SetDefault("mcs"), SetDefault("K42"), m.SetFlavor("")))
	m.Unlock()
	if m.Lock(); m.s.current.Load() != before {
		t.Error("it has built another lock")
	}
}

func TestSelectableSurvivesAFlavorThatPanics(t *testing.T) {
	restoreDefaults(t)
	builds := 0
	must(t, Register(Info{Name: "once"}, func() Locker {
		if builds++; builds > 1 {
			return nil
		}
		return new(Mutex)
	}))
	var m Selectable
	m.Lock()
	must(t, m.SetFlavor("once"))
	m.Unlock()
	defer func() {
		message := fmt.Sprint(recover())
		must(t, m.SetFlavor(""))
		if free := m.TryLock(); !free || !strings.Contains(message, `"once" returned nil`) {
			t.Errorf("after the panic %q, TryLock is %v", message, free)
		}
	}()
	m.Lock()
}

func TestRWSelectableSurvivesAFlavorThatPanics(t *testing.T) {
	restoreDefaults(t)
	broken := false
	must(t, RegisterRW(Info{Name: "once"}, func() RWLocker {
		if broken {
			return nil
		}
		return new(RWMutex)
	}))
	var m RWSelectable
	m.RLock()
	must(t, m.SetFlavor("once"))
	broken = true
	m.RUnlock()
	defer func() {
		message := fmt.Sprint(recover())
		must(t, m.SetFlavor(""))
		if free := m.TryLock(); !free || !strings.Contains(message, `"once" returned nil`) {
			t.Errorf("after the panic %q, TryLock is %v", message, free)
		}
	}()
	m.RLock()
}

// A fickle lock asks for another flavor whenever it is taken.
type fickle struct {
	Mutex
	onLock func()
}

func (l *fickle) Lock() { l.Mutex.Lock(); l.onLock() }

func TestSelectableBoundsItsDetours(t *testing.T) {
	restoreDefaults(t)
	var m Selectable
	locks := 0
	for name, other := range map[string]Flavor{"ping": "pong", "pong": "ping"} {
		must(t, Register(Info{Name: name}, func() Locker {
			return &fickle{onLock: func() {
				if locks++; locks < 100 {
					must(t, m.SetFlavor(other))
				}
			}}
		}))
	}
	must(t, m.SetFlavor("ping"))
	if m.Lock(); locks > maxDetours+2 {
		t.Errorf("Lock took %d locks", locks)
	}
}

func TestRWSelectableLetsReadersNestDuringASwitch(t *testing.T) {
	var m RWSelectable
	m.RLock()
	must(t, m.SetFlavor("fair"))
	m.RLock()
	must(t, m.RLockContext(t.Context()))
	if !m.TryRLock() || m.TryLock() {
		t.Fatal("a reader is kept out, or a writer let in")
	}
	for range 4 {
		m.RUnlock()
	}
}

// A crowded lock is never free at the first try.
type crowded struct {
	RWMutex
	tries atomic.Int32
}

func (l *crowded) TryLock() bool { return l.tries.Add(1) > 3 && l.RWMutex.TryLock() }
func (l *crowded) RUnlock()      { l.tries.Store(0); l.RWMutex.RUnlock() }

func TestRWSelectableReadersStandAsideForASwitch(t *testing.T) {
	restoreDefaults(t)
	must(t, RegisterRW(Info{Name: "crowded"}, func() RWLocker { return new(crowded) }))
	var m RWSelectable
	must(t, m.SetFlavor("crowded"))
	m.RLock()
	must(t, m.SetFlavor("fair"))
	eventually.True(t, "the switch", func() bool {
		m.RUnlock()
		m.RLock()
		return running(&m.s) == "*rwlock.Fair"
	})
}

func TestSelectableSwitchesUnderSleepers(t *testing.T) {
	restoreDefaults(t)
	var old *Watched
	must(t, Register(Info{Name: "old"}, func() Locker { old = Watch(new(Mutex)); return old }))
	var m Selectable
	must(t, m.SetFlavor("old"))
	m.Lock()
	ctx, cancel := context.WithCancel(t.Context())
	var quitter, stayers sync.WaitGroup
	var onNew atomic.Int32
	quitter.Go(func() {
		if err := m.LockContext(ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("LockContext returned %v", err)
		}
	})
	for range 10 {
		stayers.Go(func() {
			m.Lock()
			defer m.Unlock()
			if running(&m.s) == "*spinlock.Ticket" {
				onNew.Add(1)
			}
		})
	}
	eventually.True(t, "all to wait", func() bool { return old.Totals().Contended == 11 })
	must(t, m.SetFlavor("ticket"))
	cancel()
	quitter.Wait()
	m.Unlock()
	if stayers.Wait(); onNew.Load() != 10 {
		t.Errorf("%d of 10 waiters ran the new flavor", onNew.Load())
	}
}

func TestDefaultsFromEnv(t *testing.T) {
	restoreDefaults(t)
	for _, c := range []struct{ mutex, rw, want, wantsError string }{
		{"", "", "auto auto", ""},
		{" MCS", "Reader_Pref", "mcs reader-pref", ""},
		{"clh", "stripped", "mcs reader-pref", `LOCKKIT_RW_FLAVOR: lockkit: unknown reader-writer flavor "stripped"; did you mean "striped"?`},
		{"tiket", "fair", "mcs reader-pref", `LOCKKIT_FLAVOR: lockkit: unknown mutex flavor "tiket"`},
		{"", "sync", "mcs sync", ""},
	} {
		t.Setenv("LOCKKIT_FLAVOR", c.mutex)
		t.Setenv("LOCKKIT_RW_FLAVOR", c.rw)
		err := DefaultsFromEnv()
		got := fmt.Sprint(new(Selectable).Flavor().String(), " ", new(RWSelectable).Flavor().String())
		if got != c.want || (err != nil) != (c.wantsError != "") || !strings.Contains(fmt.Sprint(err), c.wantsError) {
			t.Errorf("%q and %q give %s and %v; want %s and %q", c.mutex, c.rw, got, err, c.want, c.wantsError)
		}
	}
}

func TestRegisterOtherKinds(t *testing.T) {
	forgetRegistrations(t)
	must(t, RegisterRW(Info{Name: "Mine"}, func() RWLocker { return WatchRW(new(RWMutex)) }))
	must(t, RegisterBarrier(Info{Name: "Mine"}, asBarrier(barrier.NewTournament)))
	must(t, RegisterRW(Info{Name: "void"}, func() RWLocker { return nil }))
	must(t, RegisterBarrier(Info{Name: "void"}, func(int, ...barrier.Option) barrier.Barrier { return nil }))
	if got := typeOf(NewRW("mine")) + typeOf(NewBarrier("mine", 2)); got != "*adaptive.WatchedRW*barrier.Tournament" {
		t.Errorf("they build %s", got)
	}
	_, voidRW := NewRW("void")
	_, voidBarrier := NewBarrier("void", 2)
	_, otherKind := New("mine")
	for i, err := range []error{
		voidRW, voidBarrier, otherKind, RegisterRW(Info{Name: "new"}, nil), RegisterBarrier(Info{Name: "new"}, nil),
		RegisterRW(Info{Name: "mine"}, func() RWLocker { return nil }), RegisterBarrier(Info{Name: "central"}, autoBarrier),
	} {
		if err == nil {
			t.Errorf("misuse %d is accepted", i)
		}
	}
}
