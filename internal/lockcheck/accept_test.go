package lockcheck_test

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/lockcheck"
	"github.com/lockkit/lockkit/internal/lockcheck/checked"
)

type typeName[T any] struct{}

func (typeName[T]) Name() string { return fmt.Sprintf("%T", *new(T)) }

// called returns a lock that is named after T.
func called[T any]() sync.Locker { return new(checked.Mutex[typeName[T]]) }

func TestAcceptedCycleHidesNoOther(t *testing.T) {
	for ignore, want := range map[string]string{
		"bool": "cycle5", "int+bool+uint": "cycle5", "bool+string": "cycle5",
		"int": "", "string": "", "bool,int8": "",
	} {
		found := lockcheck.Record(t, false, strings.Split(ignore, ",")...)
		first, shared, last := called[int](), called[string](), called[uint]()
		ways := [][]sync.Locker{
			{first, called[bool](), shared, last},
			{first, called[bool](), shared},
			{first, called[int8](), called[int16](), shared},
			{last, first},
		}
		for _, way := range ways {
			for i := range way[1:] {
				nest(way[i], way[i+1])
			}
		}
		if kinds(found()) != want {
			t.Errorf("ignoring %s, found %q, want %q", ignore, kinds(found()), want)
		}
		runtime.KeepAlive(ways)
	}
}

func TestDetourLimit(t *testing.T) {
	found := lockcheck.Record(t, false, "bool")
	first, last := called[int](), called[uint]()
	ways := make([]sync.Locker, lockcheck.MaxDetours+2)
	for i := range ways {
		ways[i] = called[bool]()
		nest(first, ways[i])
		nest(ways[i], last)
	}
	nest(last, first)
	expectLimit(t, found(), "accepted cycles")
	runtime.KeepAlive(ways)
}
