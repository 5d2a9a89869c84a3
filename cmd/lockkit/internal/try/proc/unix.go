//go:build unix

package proc

import (
	"context"
	"os/exec"
	"os/signal"
	"syscall"
)

const groupOutlivesLeader = true

func killAsGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

// UntilHangup returns a context that ends when the terminal closes. A program in
// a group of its own would not hear of that.
func UntilHangup(ctx context.Context) (context.Context, context.CancelFunc) {
	if signal.Ignored(syscall.SIGHUP) { // under nohup
		return context.WithCancel(ctx)
	}
	return signal.NotifyContext(ctx, syscall.SIGHUP)
}
