// Package wait is how every lockkit algorithm waits: spinning, yielding,
// parking and giving up.
//
// From the bottom: a [Spinner] bounds busy waiting; a [Signal] is a flag that
// one goroutine can sleep on; a [Queue] lists sleepers under a [Guard]. On those
// stand a [Room] for locks that go to whoever comes first, and a [Turnstile] for
// locks that serve tickets. A [Line] paces the waiters of a linked queue, and a
// [Cond] waits for any condition. Barriers sleep on a [Bell], or together in a [Hall].
//
// A wait that cannot be cancelled passes context.Background.
package wait
