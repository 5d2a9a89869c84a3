package workspace

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// systemCalls spells the library's uses of x/sys/unix with package syscall. A
// stand-in package would not do: a pointer may only become a uintptr in the very
// call of syscall's functions.
var systemCalls = []string{
	`"golang.org/x/sys/unix"`, `unix "syscall"`,
	"unix.SYS_GETCPU", fmt.Sprint(unix.SYS_GETCPU),
	"unix.SYS_MEMBARRIER", fmt.Sprint(unix.SYS_MEMBARRIER),
}
