//go:build !lockkit_explore

package nonblocking

import (
	"flag"
	"runtime"
	"testing"
)

var operations = flag.Int("operations", 200_000, "length of TestUniversalMemoryStaysFlat; the full test is 10000000")

// eachUniversal runs test on both constructions of a counter.
func eachUniversal(t *testing.T, parties int, apply func(*int, int) int, test func(*testing.T, universal[int, int])) {
	initial := func() *int { return new(int) }
	t.Run("Universal", func(t *testing.T) { test(t, NewUniversal(parties, initial, apply)) })
	t.Run("LockFreeUniversal", func(t *testing.T) { test(t, NewLockFreeUniversal(parties, initial, apply)) })
}

func addTo(sum *int, delta int) int {
	*sum += delta
	return *sum
}

func liveHeap() int {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}

// slack is far less than the 24 bytes or so that each kept operation would take.
const slack = 128 << 10

func TestUniversalMemoryStaysFlat(t *testing.T) {
	const parties, rounds = 4, 10
	each := scaled(*operations) / parties / rounds
	eachUniversal(t, parties, addTo, func(t *testing.T, u universal[int, int]) {
		start, most := liveHeap(), 0
		for range rounds {
			together(parties, func(party int) {
				for range each {
					u.Apply(party, 1)
				}
			})
			for party := range parties { // whoever finished first has been idle since
				u.Apply(party, 0)
			}
			most = max(most, liveHeap()-start)
		}
		total := u.Apply(0, 0)
		t.Logf("%d operations: the live heap grew by at most %d bytes", total, most)
		if total != parties*rounds*each || most > slack {
			t.Errorf("want %d operations and at most %d bytes", parties*rounds*each, slack)
		}
	})
}

// The heap is sampled between calls and in the middle of the slowest party's replay,
// and at no point has everybody caught up.
func TestUniversalHoldsOnlyTheSlowestPartysBacklog(t *testing.T) {
	const longest, bytesPerOperation = 20_000, 32
	periods := []int{1, 70, longest}
	var slow *int // the slowest party's copy
	var sample func(applied int)
	sampling := func(sum *int, delta int) int {
		if slow == nil {
			slow = sum
		}
		if addTo(sum, delta); sum == slow && *sum%(longest*3/4) == 0 {
			sample(*sum)
		}
		return *sum
	}
	eachUniversal(t, len(periods), sampling, func(t *testing.T, u universal[int, int]) {
		start, total := liveHeap(), 0
		sample = func(applied int) {
			if held, backlog := liveHeap()-start, total-applied; held > backlog*bytesPerOperation+slack {
				t.Fatalf("after %d operations, %d bytes are held for a backlog of %d", total, held, backlog)
			}
		}
		slow = nil
		u.Apply(2, 0)
		for tick := 1; tick <= 3*longest; tick++ {
			for party, period := range periods {
				if tick%period == 0 {
					total++
					u.Apply(party, 1)
				}
			}
			if tick%longest == longest/2 {
				sample(*slow)
			}
		}
	})
}

func TestIdlePartyLetsGo(t *testing.T) {
	const n = 30_000
	for name, letGo := range map[string]func(universal[int, int], int){
		"CatchUp": universal[int, int].CatchUp,
		"Leave":   universal[int, int].Leave,
	} {
		t.Run(name, func(t *testing.T) {
			eachUniversal(t, 2, addTo, func(t *testing.T, u universal[int, int]) {
				start := liveHeap()
				u.Apply(1, 0)
				for range n {
					u.Apply(0, 1)
				}
				if held := liveHeap() - start; held < slack {
					t.Fatalf("the idle party holds only %d bytes, so the test shows nothing", held)
				}
				letGo(u, 1)
				if held := liveHeap() - start; held > slack {
					t.Errorf("%d bytes are still held", held)
				}
				if got := u.Apply(0, 0); got != n {
					t.Errorf("the sum is %d, want %d", got, n)
				}
			})
		})
	}
}

func TestUniversalCostDoesNotGrow(t *testing.T) {
	const parties = 3
	applied := 0
	counting := func(*int, int) int { applied++; return 0 }
	eachUniversal(t, parties, counting, func(t *testing.T, u universal[int, int]) {
		for i := range 5000 {
			applied = 0
			if u.Apply(i%parties, 0); applied != min(i+1, parties) {
				t.Fatalf("call %d applied %d operations", i, applied)
			}
		}
	})
}

func TestPanicInApplyReachesOnlyItsCaller(t *testing.T) {
	picky := func(sum *int, delta int) int {
		if addTo(sum, delta); delta == 13 {
			panic("unlucky")
		}
		return *sum
	}
	eachUniversal(t, 2, picky, func(t *testing.T, u universal[int, int]) {
		if got := panicOf(func() { u.Apply(0, 13) }); got != "unlucky" {
			t.Errorf("the caller recovered %v", got)
		}
		if other, same := u.Apply(1, 1), u.Apply(0, 1); other != 14 || same != 15 {
			t.Errorf("later calls returned %d and %d, want 14 and 15", other, same)
		}
	})
}

func TestPartyStalledInApplyHoldsUpNobody(t *testing.T) {
	stalled, resume := make(chan struct{}), make(chan struct{})
	var first *int
	stalling := func(sum *int, delta int) int {
		if first == nil {
			first = sum
			stalled <- struct{}{}
			<-resume
		}
		return addTo(sum, delta)
	}
	eachUniversal(t, 2, stalling, func(t *testing.T, u universal[int, int]) {
		first = nil
		result := make(chan int)
		go func() { result <- u.Apply(0, 100) }()
		<-stalled
		other := u.Apply(1, 1)
		resume <- struct{}{}
		if own := <-result; own != 100 || other != 101 {
			t.Errorf("got %d and %d, want 100 and 101", own, other)
		}
	})
}
