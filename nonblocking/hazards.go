package nonblocking

import (
	"fmt"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Hazards is a set of Michael's hazard pointers to nodes of type T. It tells a
// lock-free structure when a node that it has unlinked can be reused, or what the
// node owns can be released. Nodes that are left to the collector need none of this.
//
// A party protects a node in one of its slots before it looks inside. Whoever
// unlinks a node retires it, and it is freed once no slot holds it. A party that
// stalls keeps only its slots' nodes and its own retired ones from being freed.
//
// Protect is lock-free, and the other methods are wait-free.
type Hazards[T any] struct {
	slots   []pad.Cell[atomics.Pointer[T]]
	parties []pad.Cell[hazardParty[T]]
	batch   int // a party scans when it has this many retired nodes
	free    func(party int, node *T)
}

type hazardParty[T any] struct {
	slots     []pad.Cell[atomics.Pointer[T]] // its share
	retired   []*T
	protected map[*T]struct{} // empty between scans, and kept so that they do not allocate
}

// minBatch spreads the cost of a scan when there are few slots.
const minBatch = 64

// NewHazards returns hazard pointers for parties that have the given number of
// slots each. There can be [MaxParties] slots in all.
//
// Free is called once each time a node was retired, from a Retire or Scan by the
// party that retired it. It must not panic, or call Retire or Scan.
func NewHazards[T any](parties, slots int, free func(party int, node *T)) *Hazards[T] {
	checkCount("NewHazards", "parties", parties)
	checkCount("NewHazards", "slots", slots)
	if slots > MaxParties/parties {
		panic(fmt.Sprintf("lockkit: nonblocking.NewHazards: %d parties with %d slots each, want at most %d slots in all", parties, slots, MaxParties))
	}
	checkFunc("NewHazards", "free", free != nil)
	h := &Hazards[T]{
		slots:   make([]pad.Cell[atomics.Pointer[T]], parties*slots),
		parties: make([]pad.Cell[hazardParty[T]], parties),
		batch:   max(2*parties*slots, minBatch), // so a scan frees at least half
		free:    free,
	}
	for i := range h.parties {
		h.parties[i].V.slots = h.slots[i*slots:][:slots]
	}
	return h
}

// protect is Protect on a pointer that the explorer can see.
func (h *Hazards[T]) protect(party, slot int, source *atomics.Pointer[T]) *T {
	hazard := h.slot(party, slot)
	for node := source.Load(); ; {
		hazard.Store(node)
		// A scan before the store missed it, but then the node has left source.
		again := source.Load()
		if again == node {
			return node
		}
		node = again
	}
}

// Clear ends the protection in one of party's slots.
func (h *Hazards[T]) Clear(party, slot int) { h.slot(party, slot).Store(nil) }

// Retire hands over a node that has been unlinked, to be freed once nobody protects
// it. It scans when the party has [Hazards.MaxRetired] such nodes.
func (h *Hazards[T]) Retire(party int, node *T) {
	p := h.party(party)
	if node == nil {
		panic("lockkit: nonblocking.Hazards: Retire of nil")
	}
	if p.retired = append(p.retired, node); len(p.retired) >= h.batch {
		h.Scan(party)
	}
}

// Scan frees the nodes that party has retired and nobody protects, and returns how
// many are left. A party that is going idle should clear its slots and scan.
func (h *Hazards[T]) Scan(party int) (left int) {
	p := h.party(party)
	if p.protected == nil {
		p.protected = make(map[*T]struct{}, len(h.slots))
	}
	for i := range h.slots {
		if node := h.slots[i].V.Load(); node != nil {
			p.protected[node] = struct{}{}
		}
	}
	for _, node := range p.retired {
		if _, ok := p.protected[node]; ok {
			p.retired[left] = node
			left++
		} else {
			h.free(party, node)
		}
	}
	clear(p.protected)
	clear(p.retired[left:])
	p.retired = p.retired[:left]
	return left
}

// MaxRetired returns the most nodes that one party can have retired and not yet
// freed, whatever the others do: twice the number of all slots, and at least 64.
func (h *Hazards[T]) MaxRetired() int { return h.batch }

func (h *Hazards[T]) party(party int) *hazardParty[T] {
	checkIndex("Hazards", "party", party, len(h.parties))
	return &h.parties[party].V
}

func (h *Hazards[T]) slot(party, slot int) *atomics.Pointer[T] {
	slots := h.party(party).slots
	checkIndex("Hazards", "slot", slot, len(slots))
	return &slots[slot].V
}
