package park

// A NotifyList parks goroutines that are all woken together and cannot give up. It is a
// sync.Cond without the mutex, and the cheapest sleep there is: the sleepers share
// one list in the runtime, and none has a lock to take when it wakes. Their wait is [Durable].
type NotifyList struct {
	cond  SyncCond
	ready func() bool
}

// Init readies l. ready reports, from atomic words, whether nobody should sleep.
func (l *NotifyList) Init(ready func() bool) { l.cond.L, l.ready = (*lastLook)(l), ready }

// Park sleeps until the next Broadcast, unless l is ready. A broadcast may be late,
// so the caller loops.
func (l *NotifyList) Park() { l.cond.Wait() }

// Broadcast must follow each atomic write that makes l ready. With nobody asleep it
// is two loads.
func (l *NotifyList) Broadcast() { l.cond.Broadcast() }

// lastLook stands in for the mutex. A sync.Cond calls Unlock when the sleeper has
// drawn its ticket and has yet to park, so a Broadcast that missed the ticket has made
// the list ready by then, and the sleeper can wake itself.
type lastLook NotifyList

func (*lastLook) Lock() {}

func (l *lastLook) Unlock() {
	if l.ready() {
		l.cond.Broadcast()
	}
}
