//go:build lockkit_explore

package spinlock

import (
	"context"
	"errors"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

func TestExploreNested(t *testing.T) {
	explore.Play(t, func() *TwiceNested {
		owners = atomics.Uint64{} // so that every execution is alike
		return new(TwiceNested)
	}, explore.Traits{}, crowd)
}

func TestExploreBiasedGuests(t *testing.T) {
	explore.Mutex(t, func() *Biased { return new(Biased) }, explore.Traits{FIFO: true, Preemptions: 1})
}

// The first script is the preferred side's. The letters are those of explore.Case.
func TestExploreBiasedSides(t *testing.T) {
	for _, c := range []explore.Case{
		{Name: "lock", Scripts: []string{"LL", "LL"}, Config: explore.Config{Preemptions: 3}},
		{Name: "two-guests", Scripts: []string{"LL", "L", "L"}, Config: explore.Config{Preemptions: 2}},
		{Name: "try", Scripts: []string{"TLT", "TL"}, Config: explore.Config{Preemptions: 2}},
		{Name: "guest-gives-up", Scripts: []string{"LL", "C", "xL"}, Config: explore.Config{Preemptions: 2}},
		{Name: "preferred-gives-up", Scripts: []string{"CL", "L", "xL"}, Config: explore.Config{Preemptions: 2}},
		{Name: "crowd", Scripts: []string{"LCTLL", "LCL", "TxL", "CLT"}, Config: explore.Config{Random: 500}},
	} {
		t.Run(c.Name, func(t *testing.T) {
			explore.Check(t, c.Config, func() { playBiased(c.Scripts) })
		})
	}
}

func playBiased(scripts []string) {
	var l Biased
	var inside atomics.Int32
	ctx, cancel := explore.Context()
	explore.Each(len(scripts), func(i int) {
		var side explore.Locker = &l
		if i == 0 {
			side = l.Preferred()
		}
		for _, action := range scripts[i] {
			switch {
			case action == 'x':
				cancel()
				continue
			case action == 'L':
				side.Lock()
			case action == 'T' && !side.TryLock(), action == 'C' && side.LockContext(ctx) != nil:
				continue
			}
			explore.Atomically(func() { explore.Assert(inside.Add(1) == 1, "two holders at once") })
			explore.Atomically(func() { inside.Add(-1) })
			side.Unlock()
		}
	})
	explore.Assert(l.Preferred().TryLock(), "the lock is not free at the end")
	explore.Assert(l.p.revoked.Load() == 0, "the bias is not restored")
}

func TestExploreLazy(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 1, Random: 500}, func() {
		var attempts, running, failures atomics.Int32
		lazy := NewLazy(func(context.Context) (int32, error) {
			explore.Assert(running.Add(1) == 1, "two attempts at once")
			defer running.Add(-1)
			n := attempts.Add(1)
			if n == 1 {
				return n, errors.ErrUnsupported
			}
			return n, nil
		})
		get := func(ctx context.Context) {
			n, err := lazy.Get(ctx)
			if errors.Is(err, errors.ErrUnsupported) {
				explore.Assert(failures.Add(1) == 1, "one failure reached two callers")
			}
			explore.Assert(err == nil && n == 2 || err != nil && n == 0, "Get returned %d, %v", n, err)
		}
		ctx, cancel := explore.Context()
		explore.Parallel(
			func() { get(ctx) },
			func() { get(context.Background()); get(context.Background()) },
			func() { cancel(); get(context.Background()) },
		)
		explore.Assert(attempts.Load() == 2, "%d attempts", attempts.Load())
	})
}
