//go:build !unix

package proc

import (
	"context"
	"os/exec"
	"runtime"
	"strconv"
)

const groupOutlivesLeader = false

func killAsGroup(cmd *exec.Cmd) {
	cmd.Cancel = func() error {
		if runtime.GOOS == "windows" && exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run() == nil {
			return nil
		}
		return cmd.Process.Kill()
	}
}

// UntilHangup has no signal to wait for on this system.
func UntilHangup(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(ctx)
}
