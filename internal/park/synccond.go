//go:build !lockkit_explore

package park

import "sync"

// A SyncCond is the cheapest durable sleep: the runtime keeps the queue. Nobody can
// leave it early, and Signal does not tell whether it woke anybody.
type SyncCond = sync.Cond
