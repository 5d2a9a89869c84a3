//go:build !lockkit_check

package guard

// A holder names a goroutine to the deadlock checker, which this build is without.
type holder struct{}

func thisHolder() holder { return holder{} }

// takeOver tells the checker that the locks of another goroutine are now the caller's.
func takeOver(holder) {}
