// Package lineup has the contenders that "lockkit bench" puts through the workloads.
package lineup

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/internal/workload/trial"
	"github.com/lockkit/lockkit/rcu"
	"github.com/lockkit/lockkit/seqlock"
)

// Kinds returns every kind with its contenders, sized for this machine.
func Kinds() []workload.Kind { return []workload.Kind{mutex(), rw(), barrier(), special()} }

// withFlavors adds a contender for each flavor, but for those that known has.
func withFlavors(infos []adaptive.Info, setUp func(name string, c workload.Cell) (*trial.Trial, error), known ...workload.Contender) []workload.Contender {
	for _, info := range infos {
		if !slices.ContainsFunc(known, func(c workload.Contender) bool { return c.Name == info.Name }) {
			known = append(known, workload.Contender{
				Name: info.Name, Title: "the flavor " + info.Name, Role: workload.Flavor, FIFO: info.FIFO,
				New: func(c workload.Cell) (*trial.Trial, error) { return setUp(info.Name, c) },
			})
		}
	}
	return known
}

func mutex() workload.Kind {
	flavor := func(name string, c workload.Cell) (*trial.Trial, error) {
		return workload.LockerTrial(c, func() (sync.Locker, error) { return adaptive.New(name) })
	}
	channel := workload.Contender{Name: "channel", Title: "a channel", Role: workload.FIFOPeer, New: func(c workload.Cell) (*trial.Trial, error) {
		return workload.LockerTrial(c, func() (sync.Locker, error) { return make(chanLock, 1), nil })
	}}
	k := workload.Mutex(adaptive.Detect().Cores)
	k.Contenders = append(withFlavors(adaptive.Flavors(), flavor, syncMutex(), adaptiveMutex()), channel)
	return k
}

func zero[L any]() (*L, error) { return workload.NewAlone[L](), nil }

func syncMutex() workload.Contender {
	return workload.Contender{Name: "sync", Title: "sync.Mutex", Role: workload.Baseline, New: func(c workload.Cell) (*trial.Trial, error) {
		return workload.MutexTrial(c, zero[sync.Mutex], workload.Loops[*sync.Mutex]{Count: countSync, Visit: visitSync, Defer: deferSync})
	}}
}

func adaptiveMutex() workload.Contender {
	return workload.Contender{Name: "auto", Title: "adaptive.Mutex", Role: workload.Auto, New: func(c workload.Cell) (*trial.Trial, error) {
		return workload.MutexTrial(c, zero[adaptive.Mutex], workload.Loops[*adaptive.Mutex]{Count: countAdaptive, Visit: visitAdaptive, Defer: deferAdaptive})
	}}
}

// A chanLock is a channel in a lock's place. It serves in arrival order.
type chanLock chan struct{}

func (c chanLock) Lock()   { c <- struct{}{} }
func (c chanLock) Unlock() { <-c }

func rw() workload.Kind {
	flavor := func(name string, c workload.Cell) (*trial.Trial, error) {
		l, err := adaptive.NewRW(name)
		if err != nil {
			return nil, err
		}
		return workload.RWLockerTrial(c, l), nil
	}
	k := workload.RW()
	k.Contenders = append(
		withFlavors(adaptive.RWFlavors(), flavor,
			rwLock("sync", "sync.RWMutex", workload.Baseline, shareSync), rwLock("auto", "adaptive.RWMutex", workload.Auto, shareAdaptive)),
		value("seqlock", "seqlock.Value", workload.Special, shareSeqlock, (*seqlock.Value[workload.Record]).Load),
		value("rcu", "rcu.Value", workload.Special, shareRCU, (*rcu.Value[workload.Record]).Load),
		workload.Contender{Name: "pointer", Title: "atomic.Pointer", Role: workload.Peer, Untimed: true, Fits: lockless, New: func(c workload.Cell) (*trial.Trial, error) {
			p := workload.NewAlone[atomic.Pointer[workload.Record]]()
			p.Store(new(workload.Record))
			return workload.ValueTrial(c, p, sharePointer, func() workload.Record { return *p.Load() }), nil
		}})
	return k
}

// lockless reports whether c makes sense without a read lock to wait for.
func lockless(c workload.Cell) bool { return !c.TimesReads() }

// rwLock runs a zero L with loop.
func rwLock[L any, P interface {
	*L
	workload.RWLocker
}](name, title string, role workload.Role, loop func(P, *workload.Sharer) int) workload.Contender {
	return workload.Contender{Name: name, Title: title, Role: role, New: func(c workload.Cell) (*trial.Trial, error) {
		return workload.RWTrial(c, P(workload.NewAlone[L]()), loop), nil
	}}
}

// value runs a zero V, which holds the data itself, with loop.
func value[V any](name, title string, role workload.Role, loop func(*V, *workload.Sharer) int, load func(*V) workload.Record) workload.Contender {
	return workload.Contender{Name: name, Title: title, Role: role, Untimed: true, Fits: lockless, New: func(c workload.Cell) (*trial.Trial, error) {
		v := workload.NewAlone[V]()
		return workload.ValueTrial(c, v, loop, func() workload.Record { return load(v) }), nil
	}}
}

func barrier() workload.Kind {
	flavor := func(name string, c workload.Cell) (*trial.Trial, error) {
		b, err := adaptive.NewBarrier(name, c.N)
		if err != nil {
			return nil, err
		}
		return workload.BarrierTrial(c, b), nil
	}
	cond := workload.Contender{Name: "sync", Title: "a sync.Cond barrier", Role: workload.Baseline, New: func(c workload.Cell) (*trial.Trial, error) {
		return workload.BarrierTrial(c, workload.NewCondBarrier(c.N)), nil
	}}
	auto := workload.Contender{Name: "auto", Title: `adaptive.NewBarrier("auto", n)`, Role: workload.Auto, New: func(c workload.Cell) (*trial.Trial, error) {
		return flavor("auto", c)
	}}
	forkJoin := workload.Contender{Name: "waitgroup", Title: "a WaitGroup fork-join", Role: workload.Peer, Untimed: true, New: workload.ForkJoinTrial}
	k := workload.Barrier(adaptive.Detect().Cores)
	k.Contenders = append(withFlavors(adaptive.BarrierFlavors(), flavor, cond, auto), forkJoin)
	return k
}
