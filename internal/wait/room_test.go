//go:build !explore

package wait

import (
	"context"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A roomScene drives a Room from one goroutine, which plays every guest.
type roomScene struct {
	*testing.T
	room  Room
	flags atomics.Uint32
}

const ownersFlag = 1 << 9

func newRoomScene(t *testing.T) (s *roomScene, first, second *Guest) {
	s = &roomScene{T: t}
	s.flags.Store(ownersFlag)
	first, second = new(Guest), new(Guest)
	s.room.Enter(&s.flags, first)
	s.room.Enter(&s.flags, second)
	s.want(NeedCall, 2)
	return s, first, second
}

func (s *roomScene) want(flags uint32, sleepers int) {
	s.Helper()
	if s.flags.Load() != flags|ownersFlag || s.room.Len() != sleepers {
		s.Fatalf("flags %#x and %d sleepers, want %#x and %d", s.flags.Load(), s.room.Len(), flags|ownersFlag, sleepers)
	}
}

// wakes checks that g has been woken, and whether with the lock.
func (s *roomScene) wakes(g *Guest, granted bool) {
	s.Helper()
	if !g.IsSet() || s.room.Sleep(s.Context(), &s.flags, g) != granted {
		s.Fatalf("the guest was not woken with granted = %v", granted)
	}
}

func TestRoomCallsOneAtATime(t *testing.T) {
	s, first, second := newRoomScene(t)
	s.room.Call(&s.flags)
	s.room.Call(&s.flags)
	s.want(0, 1)
	s.wakes(first, false)

	s.room.Enter(&s.flags, first) // it lost, and keeps its place
	s.want(NeedCall, 2)
	s.room.Call(&s.flags)
	s.wakes(first, false)
	s.room.Leave(&s.flags, first, 0)
	s.want(NeedCall, 1)

	s.room.Call(&s.flags)
	s.wakes(second, false)
	s.room.Leave(&s.flags, second, 0)
	s.want(0, 0)
}

func TestRoomPassesOnTheCallOfOneWhoGivesUp(t *testing.T) {
	s, first, second := newRoomScene(t)
	s.room.Call(&s.flags)
	s.wakes(first, false)
	s.room.GiveUp(&s.flags, first)
	s.wakes(second, false)
	s.want(0, 0)
}

func TestRoomLetsASleeperWithdraw(t *testing.T) {
	s, first, second := newRoomScene(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for i, g := range []*Guest{second, first} {
		if s.room.Sleep(ctx, &s.flags, g) {
			t.Fatal("a cancelled guest was granted the lock")
		}
		s.room.GiveUp(&s.flags, g)
		s.want([]uint32{NeedCall, 0}[i], 1-i)
	}
}

func TestRoomGrantsOnlyToTheStarving(t *testing.T) {
	s, first, second := newRoomScene(t)
	if granted, _ := s.room.Grant(&s.flags); granted {
		t.Fatal("granted to a guest that is not starving")
	}
	s.room.Call(&s.flags)
	s.wakes(first, false)
	s.room.Leave(&s.flags, first, time.Second) // second has waited since time 0
	s.want(NeedCall|NeedGrant, 1)
	if granted, parked := s.room.Grant(&s.flags); !granted || parked {
		t.Fatalf("Grant() = %v, %v for a starving guest that is awake", granted, parked)
	}
	s.wakes(second, true)
	s.want(0, 0)
}

func TestRoomSwapCallsAlthoughAnotherCompetes(t *testing.T) {
	s, first, second := newRoomScene(t)
	s.room.Call(&s.flags)
	s.room.Swap(&s.flags, new(Guest))
	s.wakes(first, false)
	s.wakes(second, false)
	s.want(0, 1)
}

func TestLobbyStandsInForAnEarlyRelease(t *testing.T) {
	var l Lobby
	spins := 0
	// The lock is released between the first spin and the sleep, unseen.
	err := l.Acquire(t.Context(), func() bool { spins++; return spins > 1 }, func() bool { return true })
	if err != nil || spins != 2 || l.flags.Load() != 0 {
		t.Errorf("error %v after %d spins, with flags %#x", err, spins, l.flags.Load())
	}
}
