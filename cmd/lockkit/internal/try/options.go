// Package try measures lockkit's flavors on the user's own code, without editing it.
//
// Package find says which locks can change type, rewrite changes them, and
// workspace lets the go command see the result. This package builds and runs the
// tests and benchmarks, and reports.
package try

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/spelling"
)

// Options are the flags and arguments of "lockkit try".
type Options struct {
	Dir      string // absolute
	Patterns []string

	Locks, Only []string
	Run, Skip   string
	Bench       string
	Benchtime   string
	Count       int
	CPU         []int
	Tags        string
	Timeout     time.Duration // for one run of a test binary; 0 derives it from the baseline
	Format      report.Format

	Profile, Diff, Write bool
}

// Defaults returns the options that no flag has changed.
func Defaults() Options { return Options{Bench: ".", Benchtime: "1s", Count: 10} }

const (
	maxCount = 1000
	maxCPU   = 1024
)

// An OptionError is a mistake in the [Options].
type OptionError struct{ error }

func optionErrorf(format string, args ...any) error { return OptionError{fmt.Errorf(format, args...)} }

func (o Options) validate() error {
	if i := slices.IndexFunc(o.Patterns, func(p string) bool { return strings.HasPrefix(p, "-") }); i >= 0 {
		return fmt.Errorf("%s is not a package; flags go before the packages", spelling.Quote(o.Patterns[i]))
	}
	for _, flag := range [][2]string{{"-bench", o.Bench}, {"-run", o.Run}, {"-skip", o.Skip}} {
		if _, err := regexp.Compile(flag[1]); err != nil {
			return fmt.Errorf("%s: %w", flag[0], err)
		}
	}
	notInTags := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("_., ", c)
	}
	switch {
	case o.Diff && o.Write, o.Profile && (o.Diff || o.Write):
		return errors.New("give only one of -profile, -diff and -w")
	case o.Bench == "":
		return errors.New("-bench is empty; \".\" matches every benchmark")
	case !isBenchtime(o.Benchtime):
		return fmt.Errorf("-benchtime %s: want a time such as 500ms, or iterations such as 1000x", spelling.Quote(o.Benchtime))
	case o.Count < 1 || o.Count > maxCount:
		return fmt.Errorf("-count %d: want 1 to %d", o.Count, maxCount)
	case slices.ContainsFunc(o.CPU, func(n int) bool { return n < 1 || n > maxCPU }):
		return fmt.Errorf("-cpu: want numbers from 1 to %d", maxCPU)
	case strings.ContainsFunc(o.Tags, notInTags):
		return fmt.Errorf("-tags %s: want build tags with commas between them", spelling.Quote(o.Tags))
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
