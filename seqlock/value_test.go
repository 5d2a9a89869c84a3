//go:build !lockkit_explore

package seqlock_test

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"weak"

	"github.com/lockkit/lockkit/seqlock"
)

type mixed struct {
	flag  bool
	names [2]string
	small [3]byte
	inner struct {
		list []int
		any  any
	}
	wide  uint64
	table map[int]int
	last  struct{}
}

func makeMixed(n int) mixed {
	m := mixed{flag: n%2 == 0, small: [3]byte{byte(n), 1, byte(n)}, wide: uint64(n) * 0x100000001}
	m.names = [2]string{makeString(n), makeString(n + 1)}
	m.inner.list, m.inner.any = makeSlice(n), makeAny(n)
	m.table, m.last = map[int]int{n: n}, struct{}{}
	return m
}

func makeString(n int) string { return strings.Repeat(string(rune('a'+n)), 20*n+2) }

func makeSlice(n int) []int { return slices.Repeat([]int{n}, n+1) }

func makeAny(n int) any { return []any{makeString(n), new(n), [3]int{n, n, n}, nil}[n%4] }

func fill[T any](s []T, v T) {
	for i := range s {
		s[i] = v
	}
}

func TestValueOfEveryKind(t *testing.T) {
	checkKind(t, func(int) struct{} { return struct{}{} })
	checkKind(t, func(n int) byte { return byte(n) })
	checkKind(t, func(n int) (a [3]byte) { fill(a[:], byte(n)); return a })
	checkKind(t, func(n int) (a [11]uint16) { fill(a[:], uint16(n)); return a })
	checkKind(t, func(n int) (a [4]uint64) { fill(a[:], uint64(n)*0x100000001); return a })
	checkKind(t, func(n int) (a [131]byte) { fill(a[:], byte(n)); return a })
	checkKind(t, func(n int) complex128 { return complex(float64(n), float64(n)) })
	checkKind(t, func(n int) *int { return &n })
	checkKind(t, makeString)
	checkKind(t, makeSlice)
	checkKind(t, makeAny)
	checkKind(t, makeMixed)
}

// checkKind stores fresh versions of a T while readers and the collector run.
func checkKind[T any](t *testing.T, version func(int) T) {
	t.Run(reflect.TypeFor[T]().String(), func(t *testing.T) {
		var v seqlock.Value[T]
		if got := v.Load(); !reflect.ValueOf(&got).Elem().IsZero() {
			t.Fatalf("the zero Value holds %v", got)
		}
		versions := []T{version(0), version(1), version(2), version(3)}
		for _, want := range versions {
			if v.Store(want); !reflect.DeepEqual(v.Load(), want) {
				t.Fatalf("stored %v, loaded %v", want, v.Load())
			}
		}
		allocs := testing.AllocsPerRun(10, func() {
			v.Store(v.Load())
			v.Update(func(T) T { return versions[0] })
		})
		if allocs != 0 {
			t.Errorf("%v allocations", allocs)
		}

		defer writeInBackground(func(n int) { v.Store(version(n % len(versions))) })()
		loads := make([]T, 100)
		for round := range scaled(40) {
			for i := range loads {
				loads[i] = v.Load()
			}
			if round%20 == 0 {
				runtime.GC()
			}
			for _, got := range loads {
				if !slices.ContainsFunc(versions, func(want T) bool { return reflect.DeepEqual(got, want) }) {
					t.Fatal("loaded a value that was never stored")
				}
			}
		}
	})
}

func scaled(n int) int {
	if testing.Short() {
		return n / 20
	}
	return n
}

// writeInBackground calls write with 0, 1, 2 and so on until it is stopped.
func writeInBackground(write func(int)) (stop func()) {
	var stopped atomic.Bool
	var wg sync.WaitGroup
	began := make(chan struct{})
	wg.Go(func() {
		close(began)
		for n := 0; !stopped.Load(); n++ {
			if write(n); n%256 == 0 {
				runtime.Gosched()
			}
		}
	})
	<-began
	return func() {
		stopped.Store(true)
		wg.Wait()
	}
}

// A struct this small is kept in registers, where the compiler has most freedom to move loads.
func TestSmallValueIsNeverTorn(t *testing.T) {
	type pair struct{ a, b int }
	var v seqlock.Value[pair]
	defer writeInBackground(func(n int) { v.Store(pair{n, n}) })()
	for changes, last := 0, 0; changes < scaled(2000); {
		for range 100 {
			p := v.Load()
			if p.a != p.b || p.a < last {
				t.Fatalf("loaded %v after %d", p, last)
			}
			if p.a != last {
				changes, last = changes+1, p.a
			}
		}
		runtime.Gosched()
	}
}

// A copy of this size takes so long that a busy writer spoils nearly every one.
func TestReaderOutlastsWriters(t *testing.T) {
	var v seqlock.Value[[1024]int]
	for range 2 {
		defer writeInBackground(func(n int) { v.Store([1024]int{0: n, 1023: n}) })()
	}
	for range scaled(100) {
		if a := v.Load(); a[0] != a[1023] {
			t.Fatalf("loaded %d with %d", a[0], a[1023])
		}
	}
}

//go:noinline
func storeLocal(v *seqlock.Value[[]int], n int) {
	local := [4]int{n, n, n, n}
	v.Store(local[:])
}

func TestStoredPointersLeaveTheStack(t *testing.T) {
	var first, second seqlock.Value[[]int]
	storeLocal(&first, 1)
	storeLocal(&second, 2)
	if got := fmt.Sprint(first.Load(), second.Load()); got != "[1 1 1 1] [2 2 2 2]" {
		t.Fatalf("loaded %s", got)
	}
}

func TestValueKeepsOnlyTheLatestAlive(t *testing.T) {
	v := new(seqlock.Value[*[8]int])
	v.Store(new([8]int))
	ref := weak.Make(v.Load())
	if runtime.GC(); ref.Value() == nil {
		t.Fatal("the value was collected")
	}
	v.Store(nil)
	if runtime.GC(); ref.Value() != nil {
		t.Fatal("the old value was kept")
	}
	runtime.KeepAlive(v)
}

func TestUpdate(t *testing.T) {
	var v seqlock.Value[int]
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 100 {
				v.Update(func(n int) int {
					runtime.Gosched()
					return max(n, v.Load()) + 1
				})
			}
		})
	}
	wg.Wait()
	func() {
		defer func() {
			if r := recover(); r != "no" {
				t.Errorf("recovered %v", r)
			}
		}()
		v.Update(func(int) int { panic("no") })
	}()
	if v.Update(func(n int) int { return -n }); v.Load() != -800 {
		t.Fatalf("got %d, want -800", v.Load())
	}
}
