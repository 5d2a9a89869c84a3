// Package park is how every lockkit algorithm waits: spinning, sleeping and giving up.
//
// A [Spinner] bounds busy waiting. A [Parker] is one goroutine's sleep. A table holds
// a [Queue] of sleepers for each address that has any. On those stand [Word], the
// core of every lock that goes to whoever asks first, and [Cond], which waits for
// any condition. FIFO locks queue in a [TicketQueue] or a [List], and a barrier's
// parties sleep in a [NotifyList]. A wait that cannot be cancelled passes
// context.Background.
//
// The race detector sees nothing here, or waiting would order goroutines that the
// lock does not. So the atomics are hidden, and a function that touches a shared
// field is marked norace. A context's methods are called in full view, since the
// detector sees what they guard.
package park
