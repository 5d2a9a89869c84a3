package wait

// A Hall parks goroutines that are all woken together and cannot give up. It is a
// sync.Cond without the mutex, and the cheapest sleep there is: the sleepers share
// one list in the runtime, and none has a lock to take when it wakes.
//
// As with a sync.Cond, a sleeper in a synctest bubble is durably blocked, and
// waking it from outside that bubble is fatal. So a Hall does not suit a lock.
type Hall struct {
	list notifyList
	open func() bool
}

// Init readies h. open reports, from atomic words, whether nobody should sleep.
func (h *Hall) Init(open func() bool) { h.list.L, h.open = (*lastLook)(h), open }

// Sleep parks until the next Wake, unless the hall is open. A wake may be late,
// so the caller loops.
func (h *Hall) Sleep() { h.list.Wait() }

// Wake must follow each atomic write that opens the hall. With nobody asleep it
// is two loads.
func (h *Hall) Wake() { h.list.Broadcast() }

// lastLook stands in for the mutex. A sync.Cond calls Unlock when the sleeper has
// drawn its ticket and has yet to park, so a Wake that missed the ticket has opened
// the hall by then, and the sleeper can wake itself.
type lastLook Hall

func (*lastLook) Lock() {}

func (l *lastLook) Unlock() {
	if l.open() {
		l.list.Broadcast()
	}
}
