//go:build !lockkit_explore

package numa

import (
	"reflect"
	"testing"

	"github.com/lockkit/lockkit/internal/pad"
)

func TestWrittenFieldsArePadded(t *testing.T) {
	line := uintptr(pad.Size)
	for _, lock := range []reflect.Type{reflect.TypeFor[Cohort](), reflect.TypeFor[HBO](), reflect.TypeFor[RH]()} {
		for field := range lock.Fields() {
			if field.Name == "_" || field.IsExported() {
				continue // nobody writes these once the lock is in use
			}
			if field.Offset < line || lock.Size()-field.Offset-field.Type.Size() < line {
				t.Errorf("%v.%s can share a cache line with the lock's neighbours", lock, field.Name)
			}
		}
	}
}
