// Package try measures lockkit's flavors on the user's own code, without editing it.
//
// Package swap builds the code with other locks. This one runs its tests and
// benchmarks, and judges the result.
package try

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/internal/spelling"
)

// Options are the flags and arguments of "lockkit try".
type Options struct {
	swap.Target
	Settings
}

// Settings say what to do with the target.
type Settings struct {
	Flavors   []string
	Run, Skip string
	Bench     string
	Benchtime string
	Count     int
	CPU       []int
	Timeout   time.Duration // for one run of a test binary; 0 derives it from the baseline
	Format    report.Format

	Profile, Diff, Write bool
}

// Defaults returns the options that no flag has changed.
func Defaults() Options { return Options{Settings: Settings{Bench: ".", Benchtime: "1s", Count: 10}} }

const (
	maxCount = 1000
	maxCPU   = 1024
)

func (o Settings) validate() error {
	for _, flag := range [][2]string{{"-bench", o.Bench}, {"-run", o.Run}, {"-skip", o.Skip}} {
		if _, err := regexp.Compile(flag[1]); err != nil {
			return fmt.Errorf("%s: %w", flag[0], err)
		}
	}
	switch {
	case o.Diff && o.Write, o.Profile && (o.Diff || o.Write):
		return errors.New("give only one of -profile, -diff and -w")
	case o.Bench == "":
		return errors.New("-bench is empty; \".\" matches every benchmark")
	case !isBenchtime(o.Benchtime) && strings.Trim(o.Benchtime, "0123456789") == "" && isBenchtime(o.Benchtime+"s"):
		return fmt.Errorf("-benchtime %s needs a unit: %[1]ss for seconds, or %[1]sx for iterations", o.Benchtime)
	case !isBenchtime(o.Benchtime):
		return fmt.Errorf("-benchtime %s: want a time such as 500ms, or iterations such as 1000x", spelling.Quote(o.Benchtime))
	case o.Count < 1 || o.Count > maxCount:
		return fmt.Errorf("-count %d: want 1 to %d", o.Count, maxCount)
	case slices.ContainsFunc(o.CPU, func(n int) bool { return n < 1 || n > maxCPU }):
		return fmt.Errorf("-cpu: want numbers from 1 to %d", maxCPU)
	case o.Timeout < 0:
		return fmt.Errorf("-timeout %v: want a time such as 2m", o.Timeout)
	}
	return nil
}

func isBenchtime(s string) bool {
	if iterations, ok := strings.CutSuffix(s, "x"); ok {
		n, err := strconv.Atoi(iterations)
		return err == nil && n > 0
	}
	d, err := time.ParseDuration(s)
	return err == nil && d > 0
}
