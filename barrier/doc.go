// Package barrier makes goroutines wait for each other, after Scott,
// Shared-Memory Synchronization, chapter 5.
//
// A [Barrier] holds a fixed number of parties until all have arrived, episode
// after episode. Start with [Central], which also works without party numbers.
// [Combining], [Dissemination], [Tournament], [StaticTree] and [AdaptiveTree]
// spread the arrivals of many cores over many cache lines, and [Auto] does so while
// that pays. On any of them a party can give up, and then nobody hangs: the others
// get [ErrBroken].
//
// A [Phaser] lets parties come and go, and wait for some of the others only. A
// [Flag] announces one event, and a [Eureka] the first result of a search.
//
// Waiters spin while each has a core and spinning has been paying, and otherwise
// sleep.
//
// In a [testing/synctest] bubble, the rule is that of a [sync.Cond]: a wait blocks
// durably, and must be released from within the bubble.
package barrier
