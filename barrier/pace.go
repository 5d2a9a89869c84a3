package barrier

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
)

// The waiting policy. Counts are in episodes.
const (
	// spinLimit bounds one spin. It has to outlast waking a thread and having it
	// take a goroutine from the spinner's own processor: parties that take turns
	// sleeping share a processor, and only that parts them again.
	spinLimit = 150 * time.Microsecond

	// While a barrier is this young, a party spins only if its processor has
	// nothing else to run. The others may not even have started.
	warmUp = 8

	// After a spin fails, nobody spins for a rest. The rest shrinks by restFactor
	// if spinning had worked for payback episodes, which saves about what the
	// failure cost, and otherwise grows by it.
	payback    = 64
	restFactor = 4
	minRest    = 2
	maxRest    = 1 << 14

	// With more parties than cores, this is how often the cores are counted again.
	crowdedRest = 256
)

// A pace decides in which episodes waiters spin before they sleep. All parties
// share one, because a spinner gains nothing from a partner who sleeps. It is not
// written while spinning pays, and a lost update only mistimes a rest.
type pace struct {
	resumeAt atomics.Uint64 // the first episode after the last rest
	rest     atomics.Uint64 // that rest's length
}

// due reports whether waiters in the episode should call spin.
func (p *pace) due(episode uint64) bool { return episode >= p.resumeAt.Load() }

// spin polls ready for as long as that may pay, and reports whether it held.
func (p *pace) spin(episode uint64, parties int, ready func() bool) bool {
	if cores := rt.Cores(); parties > cores || cores == 1 {
		p.resumeAt.Store(episode + crowdedRest)
		return false
	}
	for spinner := park.SpinFor(spinLimit); !ready(); {
		if episode <= warmUp {
			if !spinner.Spin(park.Poll) {
				return false
			}
		} else if !spinner.Insist(park.Poll) {
			p.failed(episode)
			return false
		}
	}
	return true
}

// failed starts a rest, unless another party of the episode has.
func (p *pace) failed(episode uint64) {
	resumed := p.resumeAt.Load()
	if episode < resumed {
		return
	}
	rest := p.rest.Load()
	if episode-resumed >= payback {
		rest /= restFactor
	} else {
		rest *= restFactor
	}
	rest = min(max(rest, minRest), maxRest)
	if p.resumeAt.CompareAndSwap(resumed, episode+1+rest) {
		p.rest.Store(rest)
	}
}
