package adaptive_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
)

// A struct that holds a sync.Mutex can be compared, and shows nothing of it in JSON.
func TestFlavorsLeaveTheirStructComparableAndItsJSONAlone(t *testing.T) {
	check := func(lock adaptive.Locker, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.TypeOf(lock).Elem().Comparable() {
			t.Errorf("%T is not comparable", lock)
		}
		if text, err := json.Marshal(lock); string(text) != "{}" {
			t.Errorf("%T marshals as %s, %v", lock, text, err)
		}
	}
	for _, name := range []string{"auto", "tas", "ttas", "backoff", "ticket", "anderson", "mcs", "k42", "clh", "cohort", "hbo", "rh"} {
		check(adaptive.New(name))
	}
	for _, flavor := range adaptive.RWFlavors() {
		check(adaptive.NewRW(flavor.Name))
	}
}
