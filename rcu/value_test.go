//go:build !lockkit_explore

package rcu_test

import (
	"runtime"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/rcu"
)

func TestValue(t *testing.T) {
	var v rcu.Value[any]
	if got := v.Load(); got != nil {
		t.Fatalf("the zero Value holds %v", got)
	}
	v.Store("text")
	if old := v.Swap(1); old != "text" {
		t.Fatalf("Swap returned %v", old)
	}
	expectPanic(t, "no", func() { v.Update(func(any) any { panic("no") }) })
	if old := v.Swap(nil); old != 1 || v.Load() != nil {
		t.Fatalf("after a panic, Swap returned %v and left %v", old, v.Load())
	}
}

func TestValueLosesNoUpdate(t *testing.T) {
	var v rcu.Value[int]
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 100 {
				v.Update(func(n int) int {
					runtime.Gosched()
					return n + 1
				})
			}
		})
	}
	if wg.Wait(); v.Load() != 800 {
		t.Fatalf("counted %d of 800", v.Load())
	}
}
