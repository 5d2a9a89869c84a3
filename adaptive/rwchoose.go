package adaptive

import "time"

// An RWSample describes the use of one reader-writer lock. [WatchRW] measures one.
type RWSample struct {
	WriteShare float64       // the share of acquisitions that are writes, from 0 to 1
	Readers    float64       // mean number of read locks held
	Waiters    float64       // mean number of goroutines waiting, to read or to write
	Wait       time.Duration // mean wait of those that had to
	ReadHold   time.Duration // mean time that a read lock is held
	WriteHold  time.Duration // mean time that the write lock is held
	Interval   time.Duration // mean time from one acquisition, of either kind, to the next; zero if unknown
}

// An RWChoice is a reader-writer flavor and the reason for it.
type RWChoice struct {
	Flavor RWFlavor
	Reason string
}

// ChooseRW returns the flavor that suits a reader-writer lock used as s describes on
// machine m. It is a pure function, and never picks a flavor that can starve anybody.
func ChooseRW(m Machine, s RWSample) RWChoice {
	const (
		// A write to a striped lock costs what striping saves on this many reads,
		// and on readsPerCore more for each counter that it visits.
		readsPerStripedWrite = 40
		readsPerCore         = 4
		// Reads further apart than this spend under a hundredth of their time on
		// fetching a shared counter.
		busyInterval = 20 * time.Microsecond
	)
	busy := s.Readers > 1 || s.Interval > 0 && s.Interval < busyInterval
	switch {
	case m.Cores <= 1:
		return RWChoice{"sync", "with one core readers never collide and a waiter should sleep at once, so the standard lock will do"}
	case busy && s.WriteShare*(readsPerStripedWrite+readsPerCore*float64(m.Cores)) < 1:
		return RWChoice{"striped", "reads are frequent and writes rare, so each processor counts its own readers"}
	case max(s.ReadHold, s.WriteHold) >= longHold:
		return RWChoice{"sync", "the lock is held for longer than it takes to sleep and wake, so the standard lock will do"}
	case !busy && !(s.Waiters >= fewWaiters):
		return RWChoice{"sync", "the lock is seldom wanted by two at once, so the standard lock will do"}
	}
	return RWChoice{"auto", "sections are short and writes too frequent for striping, so readers share one word and spin before they sleep"}
}
