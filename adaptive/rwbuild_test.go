package adaptive

import (
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
)

func centralRWMutex() *RWMutex { return new(RWMutex) }

// withStripes returns a lock that stripe has striped. If other tests have taken
// all columns, it waits for their tenure to end.
func withStripes(stripe func(*RWMutex)) *RWMutex {
	m := new(RWMutex)
	for stripe(m); m.count.Lease() == 0; stripe(m) {
		rt.Yield()
	}
	return m
}

func stripe(m *RWMutex) { m.stripe(records.Claim(m.count.Word.Flags(), park.Marked)) }

func stripedRWMutex() *RWMutex { return withStripes(stripe) }

func unfencedRWMutex() *RWMutex {
	m := stripedRWMutex()
	m.count.Review(0)
	return m
}

// spentRWMutex returns a striped lock that its next writer makes central.
func spentRWMutex() *RWMutex { return withStripes(func(m *RWMutex) { m.count.Stripe(0) }) }

var rwModes = []struct {
	name  string
	build func() *RWMutex
}{{"central", centralRWMutex}, {"striped", stripedRWMutex}, {"unfenced", unfencedRWMutex}, {"spent", spentRWMutex}}
