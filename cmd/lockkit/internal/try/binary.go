package try

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
)

// A failure is a run of a binary that did not end well.
type failure struct {
	pkg     string
	hungFor time.Duration // 0 if it ended by itself
	excerpt string
}

func (f *failure) Error() string {
	if f.hungFor > 0 {
		return strings.TrimSpace(fmt.Sprintf("%s was stopped after %v; if it only needs longer, raise -timeout\n%s", f.pkg, f.hungFor, f.excerpt))
	}
	return f.pkg + ":\n" + f.excerpt
}

// killGrace lets the testing package's own alarm say which test hangs.
const killGrace = time.Second

// runBinary runs b as go test would, for no longer than limit unless that is 0.
func runBinary(ctx context.Context, b swap.Binary, limit time.Duration, args ...string) (*transcript, error) {
	limited := ctx
	if limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit+killGrace)
		defer cancel()
	}
	out := new(transcript)
	cmd := b.Command(limited, append(args, "-test.timeout="+limit.String())...)
	cmd.Stdout, cmd.Stderr = out, out
	start := time.Now()
	err := proc.Run(cmd)
	out.finish(time.Since(start))
	switch {
	case err == nil:
		return out, nil
	case ctx.Err() != nil:
		return out, ctx.Err()
	case cmd.Process == nil:
		return out, fmt.Errorf("the tests of %s cannot start; GOARCH must suit this machine, and TMPDIR must allow programs to run: %w", b.Package.Path, err)
	case limited.Err() != nil || out.timedOut:
		return out, &failure{b.Package.Path, limit, out.excerpt()}
	}
	return out, &failure{b.Package.Path, 0, strings.TrimLeft(out.excerpt()+"\n    "+err.Error(), "\n")}
}

// RunBinary runs b for no longer than limit, unless that is 0. It returns the last
// lines of the output, or an error that holds those which tell why it failed.
func RunBinary(ctx context.Context, b swap.Binary, limit time.Duration, args ...string) (string, error) {
	out, err := runBinary(ctx, b, limit, args...)
	return out.excerpt(), err
}

// runTests runs those of b's tests that the flags select and, unless it is nil, among names.
func (t *trial) runTests(ctx context.Context, b swap.Binary, limit time.Duration, names []string) (*transcript, error) {
	run := cmp.Or(t.Run, t.Workspace.Flag("run"))
	if names != nil && !strings.Contains(run, "/") { // which selects subtests
		run = "^(" + strings.Join(names, "|") + ")$"
	}
	return runBinary(ctx, b, limit, "-test.run="+run, "-test.skip="+cmp.Or(t.Skip, t.Workspace.Flag("skip")))
}

func (t *trial) runBenchmarks(ctx context.Context, b swap.Binary, limit time.Duration, pattern, benchtime string) (*transcript, error) {
	cpus := make([]string, len(t.CPU))
	for i, n := range t.CPU {
		cpus[i] = strconv.Itoa(n)
	}
	// Without -v, whatever a benchmark prints comes between its name and its result.
	return runBinary(ctx, b, limit, "-test.run=^$", "-test.v", "-test.bench="+pattern,
		"-test.benchtime="+benchtime, "-test.cpu="+strings.Join(cpus, ","))
}

// maxPattern keeps a command line within what every system takes.
const maxPattern = 16 << 10

// pattern returns a value of -bench for just these benchmarks, if there is a short one.
func (t *trial) pattern(benchmarks ...*benchmark) string {
	var alternatives []string
	for _, b := range benchmarks {
		alternatives = append(alternatives, "^Benchmark"+strings.ReplaceAll(regexp.QuoteMeta(b.function), "/", "$/^")+"$")
	}
	if pattern := strings.Join(alternatives, "|"); len(pattern) <= maxPattern {
		return pattern
	}
	return t.Bench
}

// hasBenchmarks reports whether -bench may match one of p's.
func (t *trial) hasBenchmarks(p *find.Package) bool {
	// Up to the first slash, the pattern is for the function's name.
	outer, inner, _ := strings.Cut(t.Bench, "/")
	pattern, err := regexp.Compile(outer)
	if err != nil || strings.Contains(inner, "|") {
		return len(p.Benchmarks) > 0
	}
	return slices.ContainsFunc(p.Benchmarks, pattern.MatchString)
}

func (t *trial) noBenchmarks() error {
	if t.Bench != Defaults().Bench && slices.ContainsFunc(t.Tested(), func(p *find.Package) bool { return len(p.Benchmarks) > 0 }) {
		return fmt.Errorf("no benchmarks match -bench %q; \"go test -list Benchmark\" lists their names", t.Bench)
	}
	for _, p := range t.Packages {
		if p.Dependency && strings.HasSuffix(filepath.ToSlash(p.Dir), "/vendor/"+p.Path) {
			return fmt.Errorf("%s is vendored, and so without its benchmarks; GOFLAGS=-mod=readonly takes it from the module cache", p.Path)
		}
	}
	return errors.New("no benchmarks run in the packages that use the locks; write one that works them from several goroutines " +
		"(see testing.B.RunParallel), or name a package that has one too. -diff and -w need none")
}
