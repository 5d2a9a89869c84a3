//go:build lockkit_check

package guard

import "github.com/lockkit/lockkit/internal/lockcheck"

// "lockkit check" points this file's import at its own copy of the checker, so no
// other file of the package may import that.

type holder uint64

func thisHolder() holder { return holder(lockcheck.Goroutine()) }

func takeOver(from holder) { lockcheck.Adopt(uint64(from)) }
