//go:build !lockkit_explore

package seqlock_test

import (
	"fmt"
	"sync/atomic"

	"github.com/lockkit/lockkit/seqlock"
)

func ExampleValue() {
	type quote struct {
		Symbol   string
		Bid, Ask int
	}
	var latest seqlock.Value[quote]
	latest.Store(quote{"ACME", 99, 101})
	latest.Update(func(q quote) quote {
		q.Bid++
		return q
	})
	fmt.Println(latest.Load())
	// Output: {ACME 100 101}
}

func ExampleSeqLock() {
	var lock seqlock.SeqLock
	var low, high atomic.Int64

	// widen writes only if n lies outside the range.
	widen := func(n int64) {
		for {
			seq := lock.ReadBegin()
			lo, hi := low.Load(), high.Load()
			if lo <= n && n <= hi {
				if lock.Validate(seq) {
					return
				}
			} else if lock.TryUpgrade(seq) {
				low.Store(min(lo, n))
				high.Store(max(hi, n))
				lock.Unlock()
				return
			}
		}
	}
	widen(7)
	widen(3)
	widen(-2)
	fmt.Println(low.Load(), high.Load())
	// Output: -2 7
}
