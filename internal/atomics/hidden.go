//go:build !race || lockkit_explore

package atomics

// The hidden types are those that the race detector does not see. It takes any
// other atomic operation for synchronization, so a lock built on them would order
// more than it promises, and hide races. A lock states what it does order through
// package race.
type (
	HiddenBool           = Bool
	HiddenInt32          = Int32
	HiddenInt64          = Int64
	HiddenUint32         = Uint32
	HiddenUint64         = Uint64
	HiddenPointer[T any] = Pointer[T]
)
