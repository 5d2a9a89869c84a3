//go:build !explore

package wait

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func (t *Turnstile) places() int {
	t.guard.Lock()
	defer t.guard.Unlock()
	return t.queue.Len()
}

func notServed() bool { return false }

// The tickets straddle the point where they wrap around.
const firstTicket uint64 = math.MaxUint64 - 3

func TestTurnstileWakesEachTicketInTurn(t *testing.T) {
	const holders = 8
	var stile Turnstile
	woken := make(chan uint64)
	for parked, i := range rand.New(rand.NewPCG(3, 4)).Perm(holders) {
		ticket := firstTicket + uint64(i)
		go func() {
			stile.Park(t.Context(), ticket, notServed)
			woken <- ticket
		}()
		eventually.True(t, "a holder to park", func() bool { return stile.places() == parked+1 })
	}
	for i := range uint64(holders) {
		stile.Serve(firstTicket+i, func(uint64) *atomics.Uint64 { return new(atomics.Uint64) })
		if left := stile.places(); left != holders-1-int(i) {
			t.Fatalf("%d holders are left after turn %d", left, i)
		}
		if got := <-woken; got != firstTicket+i {
			t.Fatalf("serving %d woke %d", firstTicket+i, got)
		}
	}
	if stile.places() != 0 {
		t.Error("a place is left")
	}
}

func TestTurnstileDoesNotParkAServedTicket(t *testing.T) {
	var stile Turnstile
	if !stile.Park(t.Context(), 5, func() bool { return true }) || stile.places() != 0 {
		t.Error("a ticket that was served already gave up, or stayed in the queue")
	}
}

func TestTurnstileMergesAndSkipsAbandonedTickets(t *testing.T) {
	const abandoned = 100
	var stile Turnstile
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, i := range rand.New(rand.NewPCG(5, 6)).Perm(abandoned) {
		if stile.Park(ctx, firstTicket+uint64(i), notServed) {
			t.Fatal("a cancelled holder was served")
		}
	}
	if n := stile.places(); n != 1 {
		t.Errorf("a run of abandoned tickets takes %d places", n)
	}
	var served []uint64
	stile.Serve(firstTicket, func(ticket uint64) *atomics.Uint64 {
		served = append(served, ticket-firstTicket)
		return new(atomics.Uint64)
	})
	if !slices.Equal(served, []uint64{0, abandoned}) || stile.places() != 0 {
		t.Errorf("served %v, and %d places are left", served, stile.places())
	}
}
