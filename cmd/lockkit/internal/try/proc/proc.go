// Package proc runs programs that may hang, and ends them together with whatever
// they started.
package proc

import (
	"context"
	"errors"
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

// Run runs a [Command]. If it fails, what it left running is killed.
func Run(cmd *exec.Cmd) error {
	err := cmd.Run()
	if errors.Is(err, exec.ErrWaitDelay) {
		return nil
	}
	if err != nil && cmd.Process != nil && groupOutlivesLeader {
		_ = cmd.Cancel()
	}
	return err
}
