// Package proc runs programs that may hang, and ends them together with whatever
// they started.
package proc

import (
	"context"
	"os/exec"
	"time"
)

// outputGrace is how long a child's children may hold its output open after it ends.
const outputGrace = 2 * time.Second

// Command is [exec.CommandContext], except that the end of ctx kills the program's
// descendants too.
func Command(ctx context.Context, dir, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.WaitDelay = dir, outputGrace
	killAsGroup(cmd)
	return cmd
}
