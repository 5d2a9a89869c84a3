//go:build !lockkit_explore

package guard

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// guarded is the methods of a Value or an RWValue.
type guarded struct {
	do   func(func(*int))
	when func(context.Context, func(*int) bool, func(*int)) error
	list *waitList[int]
}

func eachWriter(t *testing.T, test func(*testing.T, guarded)) {
	v, rw := new(Value[int]), new(RWValue[int])
	t.Run("Value", func(t *testing.T) { test(t, guarded{v.Do, v.When, &v.waiters}) })
	t.Run("RWValue", func(t *testing.T) { test(t, guarded{rw.Do, rw.When, &rw.waiters}) })
}

// eachWhen runs test in a bubble, which fails if a waiter is stranded.
func eachWhen(t *testing.T, test func(*testing.T, guarded)) {
	run := func(t *testing.T, v guarded) {
		synctest.Test(t, func(t *testing.T) {
			test(t, v)
			synctest.Wait()
			if v.do(ignore); v.list.occupied || v.list.woken != nil {
				t.Error("somebody still waits")
			}
		})
	}
	eachWriter(t, run)
	rw := new(RWValue[int])
	t.Run("ReadWhen", func(t *testing.T) { run(t, guarded{rw.Do, rw.ReadWhen, &rw.waiters}) })
}

// await starts a waiter, and returns once it sleeps.
func (v guarded) await(t *testing.T, ready func(*int) bool, f func(*int)) {
	go func() {
		if err := v.when(t.Context(), ready, f); err != nil {
			t.Error(err)
		}
	}()
	synctest.Wait()
}

func TestWhenWakesOnlyThoseWhoAreReady(t *testing.T) {
	eachWhen(t, func(t *testing.T, v guarded) {
		const n = 10
		var ran []int
		for i := n; i > 0; i-- {
			v.await(t, func(x *int) bool {
				if v.list.woken != nil && *x < i { // nobody else tries it while one is woken
					t.Errorf("woke waiter %d at %d", i, *x)
				}
				return *x >= i
			}, func(*int) { ran = append(ran, i) })
		}
		for i := 1; i <= n; i++ {
			v.do(increment)
			if synctest.Wait(); len(ran) != i || ran[i-1] != i {
				t.Fatalf("at %d, ran %v", i, ran)
			}
		}
	})
}

func TestWhenServesEqualWaitersInOrder(t *testing.T) {
	eachWriter(t, func(t *testing.T, v guarded) {
		synctest.Test(t, func(t *testing.T) {
			var ran []int
			for i := range 4 {
				v.await(t, atLeast(1), func(x *int) { *x--; ran = append(ran, i) })
			}
			for _, want := range [][]int{{0, 1}, {0, 1, 2, 3}} {
				v.do(func(x *int) { *x = 2 })
				if synctest.Wait(); !slices.Equal(ran, want) {
					t.Errorf("ran %v, want %v", ran, want)
				}
			}
		})
	})
}

func TestWhenGivesUp(t *testing.T) {
	eachWhen(t, func(t *testing.T, v guarded) {
		never := func(*int) { t.Error("f ran") }
		done, stop := context.WithCancel(t.Context())
		stop()
		if err := v.when(done, atLeast(0), never); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v from a done context", err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		result := make(chan error)
		go func() { result <- v.when(ctx, atLeast(1), never) }()
		synctest.Wait()
		v.do(func(*int) { // it does not need the lock to leave
			if err := <-result; !errors.Is(err, context.DeadlineExceeded) || v.list.front != nil {
				t.Errorf("got %v, and left %v in the list", err, v.list.front)
			}
		})
	})
}

func TestPanicOfReadyIsItsWaiters(t *testing.T) {
	eachWhen(t, func(t *testing.T, v guarded) {
		mustPanic(t, "at once", func() { _ = v.when(t.Context(), func(*int) bool { panic("at once") }, ignore) })
		for panicAt := 2; panicAt <= 3; panicAt++ { // on the writer's goroutine; on its own, once woken
			v.do(func(x *int) { *x = 0 })
			calls := 0
			go mustPanic(t, "later", func() {
				_ = v.when(t.Context(), func(x *int) bool {
					if calls++; calls == panicAt {
						panic("later")
					}
					return *x > 0
				}, ignore)
			})
			synctest.Wait()
			v.await(t, atLeast(1), ignore)
			v.do(increment)
			synctest.Wait()
		}
	})
}

func TestSectionThatDoesNotReturnStrandsNobody(t *testing.T) {
	for name, end := range map[string]func(){"panic": func() { panic("ours") }, "Goexit": runtime.Goexit} {
		t.Run(name, func(t *testing.T) {
			eachWhen(t, func(t *testing.T, v guarded) {
				spawn := func(f func()) {
					go func() {
						defer func() {
							if got := recover(); (got == "ours") != (name == "panic") {
								t.Errorf("recovered %v", got)
							}
						}()
						f()
						t.Error("returned")
					}()
					synctest.Wait()
				}
				spawn(func() { _ = v.when(t.Context(), atLeast(1), func(*int) { end() }) })
				v.await(t, atLeast(1), ignore)
				spawn(func() { v.do(func(x *int) { *x++; end() }) })
			})
		})
	}
}

func TestReadersOverlap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var v RWValue[int]
		var inside sync.WaitGroup
		inside.Add(4)
		meet := func(x *int) {
			inside.Done()
			if inside.Wait(); *x != 1 {
				t.Errorf("read %d", *x)
			}
		}
		for range 3 {
			guarded{when: v.ReadWhen}.await(t, atLeast(1), meet)
		}
		v.Do(increment)
		v.Read(meet)
	})
}

func TestWhenPassesATokenAmidTimeouts(t *testing.T) {
	eachWriter(t, func(t *testing.T, v guarded) {
		const n, laps = 8, 200
		together(n, func(i int) {
			for turn, attempt := i, 0; turn < n*laps; attempt++ {
				ctx, cancel := context.WithTimeout(t.Context(), time.Microsecond<<(attempt%12))
				tries := 0 // for the race detector: ready is ordered with its waiter
				err := v.when([]context.Context{ctx, t.Context()}[i%2], func(x *int) bool { tries++; return *x == turn }, increment)
				if tries++; err == nil {
					turn += n
				}
				cancel()
				runtime.Gosched()
			}
		})
		v.do(func(x *int) {
			if *x != n*laps {
				t.Errorf("counted %d, want %d", *x, n*laps)
			}
		})
	})
}

func TestDoDoesNotAllocate(t *testing.T) {
	var v Value[int]
	var rw RWValue[int]
	sum, ready := 0, atLeast(0)
	if n := testing.AllocsPerRun(100, func() {
		v.Do(func(x *int) { sum += *x })
		rw.Read(func(x *int) { sum += *x })
		_ = v.When(t.Context(), ready, func(x *int) { sum += *x })
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
