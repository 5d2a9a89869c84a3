//go:build !lockkit_explore

package torture

import (
	"context"
	"errors"

	"github.com/lockkit/lockkit/adaptive"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func lockSubjects() []subject {
	subjects := []subject{{"watched", func() exercise { return exerciseLock(adaptive.Watch(new(adaptive.Mutex))) }}}
	for _, info := range adaptive.Flavors() {
		subjects = append(subjects, subject{"mutex " + info.Name, func() exercise { return exerciseLock(must(adaptive.New(info.Name))) }})
	}
	for _, info := range adaptive.RWFlavors() {
		subjects = append(subjects, subject{"rw " + info.Name, func() exercise { return exerciseLock(must(adaptive.NewRW(info.Name))) }})
	}
	return subjects
}

// A ledger is plain data, so that under -race the lock alone must order its users.
type ledger struct{ begun, ended int }

func (l *ledger) write(w *worker) {
	w.check(l.begun == l.ended, "a writer entered beside another")
	l.begun++
	w.pause()
	l.ended++
}

func (l *ledger) read(w *worker) {
	ended := l.ended
	w.pause()
	w.check(l.begun == ended, "a reader overlapped a writer")
}

// A guarded is a lock and what it guards during one bout.
type guarded struct {
	lock   adaptive.Locker
	data   ledger
	writes []int // by worker
}

func exerciseLock(l adaptive.Locker) exercise {
	return func(b *bout) {
		g := &guarded{lock: l, writes: make([]int, b.workers)}
		rw, hasReaders := l.(adaptive.RWLocker)
		writeOneIn := 2 << (b.seed % 10)
		b.run(func(w *worker) bool {
			if hasReaders && w.IntN(writeOneIn) != 0 {
				g.read(w, rw)
			} else if w.acquire(l.Lock, l.TryLock, l.LockContext) {
				g.write(w)
			}
			if w.IntN(100) == 0 {
				askForStats(l)
			}
			return true
		})

		if !l.TryLock() {
			b.check(false, "the lock is not free after the bout")
			return
		}
		writes := 0
		for _, n := range g.writes {
			writes += n
		}
		b.check(g.data == ledger{writes, writes}, "%d writes left %+v", writes, g.data)
		l.Unlock()
	}
}

// write is the rest of a worker's step once it holds the write lock.
func (g *guarded) write(w *worker) {
	g.data.write(w)
	g.writes[w.id]++
	if m, ok := g.lock.(*adaptive.RWMutex); ok && w.IntN(4) == 0 {
		mine := g.data
		m.Downgrade()
		g.data.read(w)
		w.check(g.data == mine, "a writer got in during Downgrade")
		w.release(m.RUnlock)
		return
	}
	w.release(g.lock.Unlock)
}

func (g *guarded) read(w *worker, l adaptive.RWLocker) {
	if !w.acquire(l.RLock, l.TryRLock, l.RLockContext) {
		return
	}
	seen := g.data
	g.data.read(w)
	if m, ok := l.(*adaptive.RWMutex); ok && w.IntN(256) == 0 && m.TryUpgrade() {
		w.check(g.data == seen, "a writer got in during TryUpgrade")
		g.write(w)
		return
	}
	w.release(l.RUnlock)
}

// acquire takes a lock in one of its three ways, and reports whether it has it.
func (w *worker) acquire(lock func(), try func() bool, lockContext func(context.Context) error) (held bool) {
	switch w.IntN(min(4+w.stride, 16)) { // the plain way dominates in long runs
	case 0:
		return try()
	case 1, 2:
		w.withContext(func(ctx context.Context) {
			wasDone := ctx.Err() != nil
			err := lockContext(ctx)
			held = err == nil
			w.check(held && !wasDone || !held && errors.Is(err, ctx.Err()), "got %v where the context has %v", err, ctx.Err())
		})
		return held
	}
	lock()
	return true
}

// release calls unlock, now and then from another goroutine.
func (w *worker) release(unlock func()) {
	if w.IntN(8*w.pauseOneIn) != 0 {
		unlock()
		return
	}
	done := make(chan struct{})
	go func() {
		unlock()
		close(done)
	}()
	<-done
}

// askForStats is an operation like any other, since it can change the flavor.
func askForStats(l adaptive.Locker) {
	switch l := l.(type) {
	case *adaptive.Mutex:
		l.Stats()
	case *adaptive.RWMutex:
		l.Stats()
	case *adaptive.Watched:
		l.Sample()
	}
}
