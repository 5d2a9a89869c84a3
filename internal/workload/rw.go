package workload

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload/trial"
	"github.com/lockkit/lockkit/rcu"
	"github.com/lockkit/lockkit/seqlock"
)

// RW returns the kind "rw".
func RW() Kind {
	pair := func(name string) func(Cell) bool {
		return func(c Cell) bool { return c.Name == name && c.N == 2 }
	}
	return Kind{
		Name: "rw", Title: "RW", Op: "one read or one write",
		Groups: []Group{
			{"reads", "Reads only", []Workload{
				{Name: "load", Summary: "read four words, and do nothing else", Goroutines: []int{1, 2}},
				mixed(0, 2),
			}},
			{"mixed", "Reads and writes", []Workload{mixed(1000), mixed(100, 8), mixed(10), mixed(2, 8)}},
		},
		Contenders: append(flavors(adaptive.RWFlavors(), []Contender{
			rwContender("sync", "sync.RWMutex", Baseline, shareSync),
			rwContender("auto", "adaptive.RWMutex", Auto, shareAdaptive),
		}, rwFlavorTrial), seqlockValue(), rcuValue(), atomicPointer()),
		Headlines: []Headline{
			{Title: "two readers, bare loads", Covers: pair("load")},
			{Title: "two readers, 10 units", Covers: pair("writes-0")},
			{Title: "0.1% to 50% writes", Covers: inGroup("mixed"), Worst: true},
		},
	}
}

// mixed returns a workload in which one operation in writeEvery writes, or none.
func mixed(writeEvery int, survey ...int) Workload {
	percent := 0.0
	if writeEvery > 0 {
		percent = 100 / float64(writeEvery)
	}
	return Workload{
		Name:       fmt.Sprintf("writes-%g", percent),
		Summary:    fmt.Sprintf("10 units on four shared words; %g%% of operations write them", percent),
		Goroutines: []int{1, 2, 8, 100}, Survey: survey, in: 10, writeEvery: writeEvery,
	}
}

// An rwLocker is the part of a reader-writer lock that the workloads use.
type rwLocker interface {
	sync.Locker
	RLock()
	RUnlock()
}

// rwContender runs a zero L with loop.
func rwContender[L any, P interface {
	*L
	rwLocker
}](name, title string, role Role, loop func(P, *sharer) int) Contender {
	return Contender{Name: name, Title: title, Role: role, New: func(c Cell) (*trial.Trial, error) {
		return rwTrial(c, P(&new(padded[L]).v), loop), nil
	}}
}

func rwFlavorTrial(name string, c Cell) (*trial.Trial, error) {
	l, err := adaptive.NewRW(name)
	if err != nil {
		return nil, err
	}
	return rwTrial[rwLocker](c, l, shareLocker), nil
}

func seqlockValue() Contender {
	return Contender{Name: "seqlock", Title: "seqlock.Value", Role: Special, Untimed: true, New: func(c Cell) (*trial.Trial, error) {
		v := &new(padded[seqlock.Value[record]]).v
		return valueTrial(c, v, shareSeqlock, v.Load), nil
	}}
}

func rcuValue() Contender {
	return Contender{Name: "rcu", Title: "rcu.Value", Role: Special, Untimed: true, New: func(c Cell) (*trial.Trial, error) {
		v := &new(padded[rcu.Value[record]]).v
		return valueTrial(c, v, shareRCU, v.Load), nil
	}}
}

func atomicPointer() Contender {
	return Contender{Name: "pointer", Title: "atomic.Pointer", Role: Peer, Untimed: true, New: func(c Cell) (*trial.Trial, error) {
		p := &new(padded[atomic.Pointer[record]]).v
		p.Store(new(record))
		return valueTrial(c, p, sharePointer, func() record { return *p.Load() }), nil
	}}
}
