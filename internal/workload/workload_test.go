package workload

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

const moment = 200 * time.Microsecond

func cellNamed(t *testing.T, k Kind, name string, goroutines int) Cell {
	t.Helper()
	cells, err := k.Select([]string{name}, []int{goroutines})
	if err != nil {
		t.Fatal(err)
	}
	return cells[0]
}

func newMutex() (sync.Locker, error) { return new(sync.Mutex), nil }

func TestAfterWork(t *testing.T) {
	for _, units := range []int{0, 1, 2, 3, 1000, 65_537} {
		if got, want := afterWork(uint64(units)), Work(0, units); got != want {
			t.Errorf("afterWork(%d) = %#x, want %#x", units, got, want)
		}
	}
}

func TestChecksNoticeALostOperation(t *testing.T) {
	for _, c := range Mutex(2).Cells([]int{2}) {
		round, _ := LockerTrial(c, newMutex)
		r, err := round.Run(t.Context(), moment, false)
		if err != nil || round.Check(r.Ops+1) == nil {
			t.Errorf("%v: the run gave %v, and one more operation %v", c, err, round.Check(r.Ops+1))
		}
	}
}

func TestChecksNoticeDamage(t *testing.T) {
	for name, damage := range map[string]func(store){
		"lru":              func(s store) { delete(s.(*cache).entries, 7) },
		"queue":            func(s store) { s.(*queue).ring[7]++ },
		"many-locks-20-20": func(s store) { s.(*stripes).words[7].v.word++ },
	} {
		c := cellNamed(t, Mutex(2), name, 1)
		s := c.structure(c)
		before := s.check(0)
		damage(s)
		if before != nil || s.check(0) == nil {
			t.Errorf("%s: the check gave %v, and after damage %v", name, before, s.check(0))
		}
	}
}

type openDoor struct{}

func (openDoor) Lock()          {}
func (openDoor) Unlock()        {}
func (openDoor) Wait(int) error { return nil }

func TestALockThatExcludesNobodyFails(t *testing.T) {
	if race.Enabled {
		t.Skip("the race detector would report it first")
	}
	defer trial.SetProcs(1)() // so that a holder's yield always lets the other in
	c := cellNamed(t, Mutex(2), "yield-20-20", 2)
	round, _ := LockerTrial(c, func() (sync.Locker, error) { return openDoor{}, nil })
	round.Work = keepGoing(round.Work, 100)
	if _, err := round.Run(t.Context(), moment, false); err == nil || !strings.Contains(err.Error(), "lost") {
		t.Errorf("got %v, want a lost update", err)
	}
}

// keepGoing has each worker do at least ops operations, however short the round.
func keepGoing(work func(*trial.Worker), ops int64) func(*trial.Worker) {
	return func(w *trial.Worker) {
		for w.Ops < ops {
			work(w)
		}
	}
}

func TestReadersAndWritersAreChecked(t *testing.T) {
	c := cellNamed(t, RW(), "writes-10", 1)
	for want, loop := range map[string]func(*sync.RWMutex, *Sharer) int{
		"half of a write": func(mu *sync.RWMutex, g *Sharer) int { g.Read(&Record{1, 1, 1, 0}, 0); return 1 },
		"lost":            func(mu *sync.RWMutex, g *Sharer) int { g.WritesNext(); return 1 },
	} {
		_, err := RWTrial(c, new(sync.RWMutex), loop).Run(t.Context(), moment, false)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWriteShares(t *testing.T) {
	for name, want := range map[string]int64{"writes-0": 0, "writes-0.1": 10, "writes-1": 100, "writes-10": 1000, "writes-50": 5000, "writes-37.5": 3750, "writes-100-1-2": 10_000} {
		g := Sharer{share: cellNamed(t, RW(), name, 1).writes}
		for range 10_000 {
			g.WritesNext()
		}
		if g.writes != want {
			t.Errorf("%s wrote %d times in 10,000, want %d", name, g.writes, want)
		}
	}
}

func TestABarrierThatHoldsNobodyFails(t *testing.T) {
	round := BarrierTrial(cellNamed(t, Barrier(2), "work-0", 2), openDoor{})
	attend, firstLeft := round.Work, make(chan struct{})
	round.Work = func(w *trial.Worker) {
		if w.ID == 0 {
			defer close(firstLeft)
		} else {
			<-firstLeft
		}
		attend(w)
	}
	if _, err := round.Run(t.Context(), moment, false); err == nil || !strings.Contains(err.Error(), "out of step") {
		t.Errorf("got %v, want a party out of step", err)
	}
}
