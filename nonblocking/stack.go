package nonblocking

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Stack is Treiber's lock-free stack, for any number of goroutines. Each Push
// allocates a node; [RecyclingStack] does not.
//
// The zero value is empty.
type Stack[T any] struct {
	_   pad.Line
	top atomics.Pointer[stackNode[T]]
	_   pad.Line
}

// A node is never pushed twice, and the collector keeps its address from being
// reused while anybody holds it. So an unchanged top has an unchanged next.
type stackNode[T any] struct {
	next  *stackNode[T]
	value T
}

// Push puts v on top.
func (s *Stack[T]) Push(v T) {
	node := &stackNode[T]{value: v}
	for losses := 0; ; losses++ {
		node.next = s.top.Load()
		if s.top.CompareAndSwap(node.next, node) {
			return
		}
		backOff(losses)
	}
}

// Pop removes and returns the top value, or returns false if there is none.
func (s *Stack[T]) Pop() (v T, ok bool) {
	for losses := 0; ; losses++ {
		top := s.top.Load()
		if top == nil {
			return v, false
		}
		if s.top.CompareAndSwap(top, top.next) {
			return top.value, true
		}
		backOff(losses)
	}
}
