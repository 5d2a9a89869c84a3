//go:build !lockkit_explore

package seqlock

import (
	"reflect"
	"testing"
	"unsafe"
)

func TestLayout(t *testing.T) {
	type entry struct {
		_ bool
		_ string
	}
	for typ, want := range map[reflect.Type]string{
		reflect.TypeFor[struct{}]():         "",
		reflect.TypeFor[[1 << 20]byte]():    "",
		reflect.TypeFor[[1 << 30][0]*int](): "",
		reflect.TypeFor[uintptr]():          "",
		reflect.TypeFor[*int]():             "p",
		reflect.TypeFor[unsafe.Pointer]():   "p",
		reflect.TypeFor[chan int]():         "p",
		reflect.TypeFor[func()]():           "p",
		reflect.TypeFor[map[int]int]():      "p",
		reflect.TypeFor[[2][]int]():         "p..p",
		reflect.TypeFor[[2]error]():         "pppp",
		reflect.TypeFor[[2][2]entry]():      ".p..p..p..p",
		reflect.TypeFor[struct {
			_ [0]*int
			_ [3]uintptr
			_ any
			_ int8
			_ *int
		}](): "...pp.p",
	} {
		got := ""
		for _, pointer := range layoutOf(typ) {
			got += map[bool]string{false: ".", true: "p"}[pointer]
		}
		if got != want {
			t.Errorf("%v: got %q, want %q", typ, got, want)
		}
	}
}
