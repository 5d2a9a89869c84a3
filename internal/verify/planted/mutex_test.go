//go:build lockkit_explore

package planted

import "testing"

const (
	twoHolders = "two holders at once|Unlock of unlocked" // if their sections miss each other
	asleep     = "deadlock or lost wake-up"
)

func TestPlantedInMutexes(t *testing.T) {
	plant(t, bug{
		name: "test and set in two steps",
		file: "spinlock/word.go", test: "ExploreTAS", verdict: twoHolders,
		old: "return w.Held.Swap(1) == 0 }",
		new: "if w.Held.Load() != 0 { return false }; w.Held.Store(1); return true }",
	}, bug{
		name: "a ticket holder sleeps unannounced",
		file: "internal/park/tickets.go", pkg: "spinlock", test: "ExploreTicket", verdict: asleep,
		old: "q.length.Store(1)",
		new: "",
	}, bug{
		name: "tickets compared without wrap-around",
		file: "internal/park/tickets.go", pkg: "spinlock", test: "ExploreTicket", verdict: asleep,
		old: "int64(prev.ticket.Before-t.Before) > 0",
		new: "prev.ticket.Before > t.Before",
	}, bug{
		name: "a waiter draws a new ticket",
		file: "spinlock/ticket.go", test: "ExploreTicket/lock", verdict: "FIFO order broken",
		old: "		l.await(context.Background(), ticket)\n",
		new: "		l.await(context.Background(), ticket)\n		l.Unlock()\n		l.await(context.Background(), l.next.Add(1)-1)\n",
	}, bug{
		name: "a node is reused with its old link",
		file: "internal/park/list.go", pkg: "queuelock", test: "ExploreMCS$", verdict: "TryLock fails|livelock|" + twoHolders + "|" + asleep,
		old: "head.next = atomics.HiddenPointer[Node]{} //",
		new: "//",
	}, bug{
		name: "a node is reused with its old grant",
		file: "internal/park/list.go", pkg: "queuelock", test: "ExploreMCS$", verdict: "FIFO order broken|" + twoHolders,
		old: "	n.Reset()\n",
		new: "",
	}, bug{
		name: "a release waits on the wrong node",
		file: "queuelock/k42.go", test: "ExploreK42", verdict: "livelock",
		old: "l.queue.HandOver(&l.head)",
		new: "l.queue.HandOver(new(park.Node))",
	}, bug{
		name: "a quitter passes for a releaser",
		file: "queuelock/clh.go", test: "ExploreCLH/cancel", verdict: twoHolders,
		old: "			n.skipTo.Store(prev)\n			n.finished.Unpark()\n",
		new: "			n.finished.Unpark()\n			n.skipTo.Store(prev)\n",
	}, bug{
		name: "TryLock joins the queue",
		file: "queuelock/k42.go", test: "ExploreK42/try", verdict: "a TryLock waits",
		old: "|| !l.queue.Tail.CompareAndSwap(nil, &l.head)",
		new: "|| !l.acquire(context.Background())",
	})
}
