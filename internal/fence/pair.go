package fence

import "github.com/lockkit/lockkit/internal/atomics"

// A Pair is the two flags of a handshake. The frequent side writes its own with
// [Announce]; the rare side writes its own and then calls [Handshake].
type Pair struct {
	Frequent atomics.Uint32
	Rare     atomics.Uint32
}

// announce is [Announce] in Go.
func announce(p *Pair, v uint32, met func()) {
	Store(&p.Frequent, v)
	if p.Rare.Load() != 0 {
		met()
	}
}
