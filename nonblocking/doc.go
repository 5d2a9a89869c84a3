// Package nonblocking has concurrent objects with no lock inside, so that a
// goroutine that is descheduled, or stops for good, holds up no other.
//
// An operation is wait-free if it finishes in a bounded number of its own steps
// whatever the others do. It is lock-free if some operation always finishes,
// though a given one can lose every race. For [Universal] and a log's readers, the
// bound includes the backlog that the caller has when it begins.
//
//   - Lock-free: [Stack], [Queue], [RecyclingStack], [Log] (whose readers are
//     wait-free) and [LockFreeUniversal].
//   - Wait-free: [Universal], [WriteAndFArray], [FArray], [Snapshot],
//     [FetchAndAdd], [History], [Consensus] and [PairConsensus].
//
// [Counter] is a number whose adds scale with the cores. [Hazards] lets a lock-free
// structure of your own reuse its nodes.
//
// Every object but Counter is linearizable: an operation takes effect at one instant
// between its call and its return. Handing a value in synchronizes before the
// operation that hands it out. No object may be copied after first use.
//
// The guarantees cover the algorithms and not the Go runtime. Most operations
// allocate, and the allocator and the collector can make a goroutine wait.
//
// # Parties
//
// Some objects are made for a fixed number of parties, and their methods take the
// caller's party number, from 0 up. A number out of range panics. Calls with the
// same number must not overlap; a number may pass from one goroutine to another
// through any synchronization, such as a channel.
package nonblocking
