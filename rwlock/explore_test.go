//go:build lockkit_explore

package rwlock

import (
	"math"
	"testing"

	"github.com/lockkit/lockkit/internal/verify/explore"
)

var (
	fifo   = explore.Traits{FIFO: true}
	onWord = explore.Traits{Preemptions: 1} // the tests of package adaptive take park.Word deeper
)

func TestExploreReaderPref(t *testing.T) {
	explore.RWMutex(t, func() *ReaderPref { return new(ReaderPref) }, onWord)
}

func TestExploreWriterPref(t *testing.T) {
	explore.RWMutex(t, func() *WriterPref { return new(WriterPref) }, onWord)
}

// Both halves of the counters wrap around at their second request.
func TestExploreFair(t *testing.T) {
	explore.RWMutex(t, func() *Fair { return fairAt(math.MaxUint64 - readRequest - writeRequest) }, fifo)
}

func TestExploreQueued(t *testing.T) {
	explore.RWMutex(t, func() *Queued { return new(Queued) }, fifo)
}

func TestExplorePhaseFair(t *testing.T) { explore.RWMutex(t, phaseFairNearWrap, explore.Traits{}) }

// A blocked reader may look again only when two writers have given up and a third waits for it.
func TestExplorePhasesEndUnseen(t *testing.T) {
	explore.Play(t, func() *PhaseFair { return new(PhaseFair) }, explore.Traits{},
		explore.Case{Held: 'l', Scripts: []string{"CL", "C", "l", "xu"}, Config: explore.Config{Preemptions: 1, Random: 1000}})
}

func TestExploreStriped(t *testing.T) {
	explore.RWMutex(t, collidedStriped, explore.Traits{})
}

func TestExploreStripedFromTheStart(t *testing.T) {
	explore.Play(t, func() *Striped { return new(Striped) }, explore.Traits{},
		explore.Case{Scripts: []string{"ll", "l", "L"}, Config: explore.Config{Preemptions: 1, Random: 500}})
}

// Neighbours leave the middle of the line, and others stay on both sides of them.
func TestExploreLeavingTheLine(t *testing.T) {
	for _, held := range []struct {
		how     byte
		release string
	}{{'L', "xU"}, {'l', "xu"}} {
		c := explore.Case{Held: held.how, Scripts: []string{"L", "C", "c", "C", "l", held.release}, Config: explore.Config{Random: 500}}
		explore.Play(t, func() *Fair { return new(Fair) }, fifo, c)
		explore.Play(t, func() *Queued { return new(Queued) }, fifo, c)
	}
}
