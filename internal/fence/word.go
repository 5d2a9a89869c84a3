package fence

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

// Word is a lock word beside the flags that its releaser must not miss.
//
// A handshake costs as much as thousands of fences. So whoever makes one also
// turns releases to the fenced path for a while, and later sleepers rely on that:
// those of this word, and, in case many locks each have a sleeper or two, those
// of the whole process.
type Word struct {
	Held  atomics.Uint32 // 0 or 1
	Flags atomics.Uint32
}

// Attention selects the flags that keep [Release] off its fast path. The top two
// are this package's; the rest of them, and all higher bits, are the owner's.
const Attention = 0xff

const (
	fencing = 1 << 6 // releases are to be fenced; a handshake may be under way
	fenced  = 1 << 7 // with fencing: that handshake is over
	refused = 1 << 8 // process only: the kernel makes no handshakes
)

// process holds the flags that apply to every Word.
var process struct {
	_     pad.Line
	flags atomics.Uint32
	_     pad.Line
}

// An Outcome says why [Release] left its fast path.
type Outcome uint32

// The outcomes of [Release].
const (
	Flagged   Outcome = iota + 1 // the word is free, but a flag has appeared: call [Word.Fence]
	Untouched                    // a flag was up or the word was not held: check, and call [Word.ReleaseFenced]
)

// Fence supplies the fence that [Release] left out, if it did.
func (w *Word) Fence() {
	if Asymmetric {
		w.Flags.Add(0)
	}
}

// releasesPerHandshake is how many fenced releases cost as much as a handshake.
const releasesPerHandshake = 2048

// ReleaseFenced frees w, which is held, with a full fence.
func (w *Word) ReleaseFenced() {
	w.Held.Swap(0)
	// Going back once fences have cost as much as the next handshake will keeps
	// the total within twice the best. A count would be one more contended line.
	if Asymmetric && rt.OneIn(releasesPerHandshake) {
		unfence(&w.Flags)
		unfence(&process.flags)
	}
}

func unfence(flags *atomics.Uint32) {
	if old := flags.Load(); old&fenced != 0 {
		flags.CompareAndSwap(old, old&^(fencing|fenced))
	}
}

// AwaitReleases is the rare side's step between raising a flag and reading Held.
// After it, a release that the caller does not see will see the flag.
func (w *Word) AwaitReleases() {
	if Asymmetric {
		settle(&w.Flags, func() { settle(&process.flags, Handshake) })
	}
}

// settle runs handshake, unless one has run since fencing went up in flags.
func settle(flags *atomics.Uint32, handshake func()) {
	if flags.Load()&fenced != 0 {
		return
	}
	first := flags.Or(fencing)&fencing == 0
	handshake()
	// Only the one who raised fencing knows that it has been up throughout.
	if first {
		flags.Or(fenced)
	}
}
