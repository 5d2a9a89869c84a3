//go:build explore

package planted

import "testing"

const (
	twoHolders = "two holders at once|Unlock of unlocked" // if their sections miss each other
	asleep     = "deadlock or lost wake-up"
)

func TestPlantedInMutexes(t *testing.T) {
	plant(t, bug{
		name: "test and set in two steps",
		file: "spinlock/word.go", test: "ExploreTTAS", verdict: twoHolders,
		old: "return w.held.Swap(1) == 0 }",
		new: "if w.held.Load() != 0 { return false }; w.held.Store(1); return true }",
	}, bug{
		name: "sleep without a last look",
		file: "internal/wait/lobby.go", pkg: "spinlock", test: "ExploreTAS", verdict: asleep,
		old: "if free() {",
		new: "if false {",
	}, bug{
		name: "a quitter swallows its wake-up",
		file: "internal/wait/room.go", pkg: "spinlock", test: "ExploreTAS/cancel", verdict: asleep,
		old: "r.competing--\n\t\tr.unlockAndWake(flags, r.callIfNobodyCompetes())",
		new: "r.competing--\n\t\tr.unlockAndWake(flags, nil)",
	}, bug{
		name: "tickets compared without wrap-around",
		file: "internal/wait/turnstile.go", pkg: "spinlock", test: "ExploreTicket", verdict: asleep,
		old: "int64(a.first-b.first) > 0",
		new: "a.first > b.first",
	}, bug{
		name: "a waiter draws a new ticket",
		file: "spinlock/ticket.go", test: "ExploreTicket/lock", verdict: "FIFO order broken",
		old: "		l.await(context.Background(), ticket)\n",
		new: "		l.await(context.Background(), ticket)\n		l.Unlock()\n		l.await(context.Background(), l.next.Add(1)-1)\n",
	}, bug{
		name: "a node is reused with its old link",
		file: "queuelock/list.go", test: "ExploreMCS$", verdict: "TryLock fails although everybody has left",
		old: "n.prev, n.next = nil, atomics.Pointer[Node]{}",
		new: "n.prev = nil",
	}, bug{
		name: "a node is reused with its old grant",
		file: "queuelock/list.go", test: "ExploreMCS$", verdict: "FIFO order broken",
		old: "	n.granted.Reset()\n",
		new: "",
	}, bug{
		name: "a release waits on the wrong node",
		file: "queuelock/k42.go", test: "ExploreK42", verdict: "livelock",
		old: "l.queue.handOver(&l.head)",
		new: "l.queue.handOver(new(Node))",
	}, bug{
		name: "a quitter passes for a releaser",
		file: "queuelock/clh.go", test: "ExploreCLH/cancel", verdict: twoHolders,
		old: "			n.skipTo.Store(prev)\n			n.finished.Set()\n",
		new: "			n.finished.Set()\n			n.skipTo.Store(prev)\n",
	}, bug{
		name: "TryLock joins the queue",
		file: "queuelock/k42.go", test: "ExploreK42/try", verdict: "a TryLock waits",
		old: "&& l.queue.tail.CompareAndSwap(nil, &l.head)\n",
		new: "&& l.acquire(context.Background())\n",
	}, bug{
		name: "no membarrier",
		file: "internal/fence/word.go", pkg: "adaptive", test: "ExploreMutex$", verdict: "(?s)" + asleep + ".*misses a buffered store",
		old: "settle(&process.flags, Handshake)",
		new: "settle(&process.flags, func() {})",
	}, bug{
		name: "a grant also frees the lock",
		file: "adaptive/mutex.go", test: "ExploreMutexWhenTimeFlies", verdict: twoHolders,
		old: "			return true\n",
		new: "",
	}, bug{
		name: "a flavor switch leaves the line locked",
		file: "adaptive/contend.go", test: "ExploreMutexSwitches", verdict: asleep,
		old: "defer line.Unlock()",
		new: "defer func() {\n if w.c.sampler.tactic() == tactic {\n line.Unlock()\n}\n}()",
	})
}
