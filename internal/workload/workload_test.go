package workload

import (
	"math"
	"slices"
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
	cells := k.Cells([]int{goroutines})
	i := slices.IndexFunc(cells, func(c Cell) bool { return c.Name == name })
	if i < 0 {
		t.Fatalf("no workload %s", name)
	}
	return cells[i]
}

// Each lock runs a share of the workloads, and each workload is run by some lock.
func TestEverythingRuns(t *testing.T) {
	for _, k := range Kinds() {
		stride := 3
		if testing.Short() {
			stride = min(len(k.Contenders), len(k.Cells([]int{2})))
		}
		for i, c := range k.Cells([]int{2}) {
			for j, lock := range k.Contenders {
				if (i+j)%stride != 0 {
					continue
				}
				s, err := lock.Measure(t.Context(), c, moment)
				if err != nil || s.Ops < 1 || !(s.Cost > 0) || lock.Timed(c) == math.IsNaN(s.Longest) || s.Tail > s.Longest {
					t.Errorf("%s: %s on %v: got %+v, %v", k.Name, lock.Name, c, s, err)
				}
			}
		}
	}
}

func TestAfterWork(t *testing.T) {
	for _, units := range []int{0, 1, 2, 3, 1000, 65_537} {
		if got, want := afterWork(uint64(units)), work(0, units); got != want {
			t.Errorf("afterWork(%d) = %#x, want %#x", units, got, want)
		}
	}
}

func TestChecksNoticeALostOperation(t *testing.T) {
	for _, c := range Mutex().Cells([]int{2}) {
		round, _ := syncMutex().New(c)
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
		c := cellNamed(t, Mutex(), name, 1)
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
	c := cellNamed(t, Mutex(), "yield-20-20", 2)
	round, _ := lockerTrial(c, func() (sync.Locker, error) { return openDoor{}, nil })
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
	for want, loop := range map[string]func(*sync.RWMutex, *sharer) int{
		"half of a write": func(mu *sync.RWMutex, g *sharer) int { g.read(&record{1, 1, 1, 0}, 0); return 1 },
		"lost":            func(mu *sync.RWMutex, g *sharer) int { g.writesNext(); return 1 },
	} {
		_, err := rwTrial(c, new(sync.RWMutex), loop).Run(t.Context(), moment, false)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWriteShares(t *testing.T) {
	for name, want := range map[string]int64{"writes-0": 0, "writes-0.1": 10, "writes-1": 100, "writes-10": 1000, "writes-50": 5000} {
		g := sharer{writeEvery: cellNamed(t, RW(), name, 1).writeEvery}
		for range 10_000 {
			g.writesNext()
		}
		if g.writes != want {
			t.Errorf("%s wrote %d times in 10,000, want %d", name, g.writes, want)
		}
	}
}

func TestABarrierThatHoldsNobodyFails(t *testing.T) {
	round := barrierTrial(cellNamed(t, Barrier(), "work-0", 2), openDoor{})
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
