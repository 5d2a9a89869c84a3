package bench

import (
	"os"
	"runtime"
	"strings"
)

// cpuName returns the processor's model where the system tells it, and otherwise
// the architecture.
func cpuName() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, value, ok := strings.Cut(line, ":"); ok && strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return runtime.GOARCH
}
