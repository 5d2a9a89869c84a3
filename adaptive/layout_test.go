//go:build !lockkit_explore

package adaptive_test

import (
	"math/bits"
	"reflect"
	"runtime"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/numa"
)

// forEachFlavor runs test on a new lock of each mutex and reader-writer flavor.
func forEachFlavor(t *testing.T, test func(t *testing.T, flavor string, l adaptive.Locker)) {
	run := func(kind, flavor string, l adaptive.Locker, err error) {
		if err != nil {
			t.Fatal(err)
		}
		t.Run(kind+"/"+flavor, func(t *testing.T) { test(t, flavor, l) })
	}
	for _, info := range adaptive.Flavors() {
		l, err := adaptive.New(info.Name)
		run("mutex", info.Name, l, err)
	}
	for _, info := range adaptive.RWFlavors() {
		l, err := adaptive.NewRW(info.Name)
		run("rw", info.Name, l, err)
	}
}

// readSide returns l's read lock, or l itself if it is a mutex.
func readSide(l adaptive.Locker) sync.Locker {
	if rw, ok := l.(adaptive.RWLocker); ok {
		return rw.RLocker()
	}
	return l
}

// On 32-bit platforms, a 64-bit atomic on a word that is not aligned panics.
func TestLocksWorkAfterAnInt32AndInSlices(t *testing.T) {
	const elements, goroutines, rounds = 3, 4, 20
	forEachFlavor(t, func(t *testing.T, _ string, sample adaptive.Locker) {
		slice := reflect.MakeSlice(reflect.SliceOf(reflect.StructOf([]reflect.StructField{
			{Name: "Count", Type: reflect.TypeFor[int32]()},
			{Name: "Lock", Type: reflect.TypeOf(sample).Elem()},
		})), elements, elements)
		for i := range elements {
			count := slice.Index(i).Field(0).Addr().Interface().(*int32)
			l := slice.Index(i).Field(1).Addr().Interface().(adaptive.Locker)
			var wg sync.WaitGroup
			for range goroutines {
				wg.Go(func() {
					for range rounds {
						l.Lock()
						seen := *count
						runtime.Gosched()
						*count = seen + 1
						l.Unlock()

						readSide(l).Lock()
						runtime.Gosched()
						readSide(l).Unlock()
					}
				})
			}
			if wg.Wait(); *count != goroutines*rounds {
				t.Errorf("element %d counted %d of %d", i, *count, goroutines*rounds)
			}
		}
	})
}

// There, too, a program may count on a uint64 after its sync.Mutex being aligned.
func TestLocksKeepTheNextFieldAligned(t *testing.T) {
	if adaptive.Checking && bits.UintSize == 64 {
		t.Skip("the checker adds 4 bytes here, where the compiler aligns the field")
	}
	check := func(t *testing.T, _ string, l adaptive.Locker) {
		if lock := reflect.TypeOf(l).Elem(); lock.Size()%8 != 0 {
			t.Errorf("%v takes %d bytes", lock, lock.Size())
		}
	}
	forEachFlavor(t, check)
	check(t, "", new(adaptive.Selectable))
	check(t, "", new(adaptive.RWSelectable))
}

func TestNamedFlavorsShareNoLineWithTheirNeighbours(t *testing.T) {
	forEachFlavor(t, func(t *testing.T, flavor string, l adaptive.Locker) {
		if flavor == "auto" || flavor == "sync" || pad.Size == 0 {
			return
		}
		lock := reflect.TypeOf(l).Elem()
		if first, end := usedBytes(lock); first < pad.Size || int(lock.Size())-end < pad.Size {
			t.Errorf("%v uses bytes %d to %d of %d, with lines of %d", lock, first, end, lock.Size(), pad.Size)
		}
	})
}

// usedBytes returns the span of t's hot fields; end is 0 if there is none.
func usedBytes(t reflect.Type) (first, end int) {
	first = int(t.Size())
	switch {
	case t == reflect.TypeFor[numa.Placement](): // only read
		return first, 0
	case t.Kind() == reflect.Array && t.Len() > 0:
		first, end = usedBytes(t.Elem())
		return first, end + (t.Len()-1)*int(t.Elem().Size())
	case t.Kind() != reflect.Struct:
		return 0, int(t.Size())
	}
	for field := range t.Fields() {
		if from, to := usedBytes(field.Type); field.Name != "_" && to > 0 {
			first, end = min(first, int(field.Offset)+from), int(field.Offset)+to
		}
	}
	return first, end
}
