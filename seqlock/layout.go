package seqlock

import (
	"reflect"
	"sync"
)

// A layout says which words of a type are pointers. It ends at the last one, and
// so is nil for a type that has none.
type layout []bool

func (l layout) pointerAt(offset uintptr) bool {
	i := offset / wordSize
	return i < uintptr(len(l)) && l[i]
}

// layouts maps each reflect.Type to its layout, so that Values share them.
var layouts sync.Map

func layoutOf(t reflect.Type) layout {
	l, ok := layouts.Load(t)
	if !ok {
		l, _ = layouts.LoadOrStore(t, layout(nil).with(t, 0))
	}
	return l.(layout)
}

// with extends l by a t at offset, which lies beyond all that l covers.
func (l layout) with(t reflect.Type, offset uintptr) layout {
	switch t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Func, reflect.Map,
		reflect.String, reflect.Slice:
		return l.withPointer(offset)
	case reflect.Interface:
		return l.withPointer(offset).withPointer(offset + wordSize)
	case reflect.Struct:
		for field := range t.Fields() {
			l = l.with(field.Type, offset+field.Offset)
		}
	case reflect.Array:
		for i := range uintptr(t.Len()) {
			before := len(l)
			if l = l.with(t.Elem(), offset+i*t.Elem().Size()); len(l) == before {
				break // no element has pointers
			}
		}
	}
	return l
}

func (l layout) withPointer(offset uintptr) layout {
	scalars := make(layout, int(offset/wordSize)-len(l))
	return append(append(l, scalars...), true)
}
