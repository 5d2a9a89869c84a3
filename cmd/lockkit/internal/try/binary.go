package try

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/mod/module"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
)

// A binary is the compiled tests of one package.
type binary struct {
	pkg  *find.Package
	path string
}

// testedPackages returns the packages whose tests can reach a lock to swap.
func (t *trial) testedPackages() []*find.Package {
	return slices.DeleteFunc(slices.Clone(t.packages), func(p *find.Package) bool {
		return !slices.ContainsFunc(t.locks, func(l *find.Lock) bool {
			return slices.ContainsFunc(l.Sites, func(s *find.Site) bool { return p.Links[s.File.Package] })
		})
	})
}

// build compiles the tests of pkgs with the swaps made.
func (t *trial) build(ctx context.Context, pkgs []*find.Package, swaps rewrite.Swaps) ([]binary, error) {
	flags, err := t.workspace.Overlay(swaps.KeepingLines())
	if err != nil {
		return nil, err
	}
	// One go command builds many binaries at once, provided that their names differ.
	type batch struct {
		dir   string
		paths []string
	}
	var batches []batch
	var binaries []binary
	namesakes := map[string]int{}
	for _, p := range pkgs {
		name := t.binaryName(p.Path)
		n := namesakes[strings.ToLower(name)]
		if namesakes[strings.ToLower(name)]++; n == len(batches) {
			batches = append(batches, batch{dir: t.workspace.NewPath()})
		}
		batches[n].paths = append(batches[n].paths, p.Path)
		binaries = append(binaries, binary{p, filepath.Join(batches[n].dir, name)})
	}
	for _, b := range batches {
		args := slices.Concat([]string{"test", "-c", "-vet=off", "-o=" + b.dir + string(os.PathSeparator)}, t.workspace.LinkFlags(), flags, b.paths)
		if _, err := t.workspace.Run(ctx, args...); err != nil {
			return nil, err
		}
	}
	return binaries, nil
}

// binaryName is what "go test -c" calls a package's binary.
func (t *trial) binaryName(importPath string) string {
	if prefix, major, ok := module.SplitPathVersion(importPath); ok && strings.HasPrefix(major, "/") {
		importPath = prefix
	}
	if t.workspace.Go.GOOS == "windows" {
		return path.Base(importPath) + ".test.exe"
	}
	return path.Base(importPath) + ".test"
}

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

// run runs b as go test would, for no longer than limit unless that is 0.
func (b binary) run(ctx context.Context, limit time.Duration, args ...string) (*transcript, error) {
	limited := ctx
	if limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit+killGrace)
		defer cancel()
	}
	out := new(transcript)
	cmd := proc.Command(limited, b.pkg.Dir, b.path, append(args, "-test.paniconexit0", "-test.timeout="+limit.String())...)
	cmd.Stdout, cmd.Stderr = out, out
	start := time.Now()
	err := proc.Run(cmd)
	out.finish(time.Since(start))
	switch {
	case err == nil:
		return out, nil
	case ctx.Err() != nil:
		return out, ctx.Err()
	case limited.Err() != nil || out.timedOut:
		return out, &failure{b.pkg.Path, limit, out.excerpt()}
	}
	return out, &failure{b.pkg.Path, 0, strings.TrimLeft(out.excerpt()+"\n    "+err.Error(), "\n")}
}

func (t *trial) runTests(ctx context.Context, b binary, limit time.Duration) (*transcript, error) {
	return b.run(ctx, limit, "-test.run="+t.Run, "-test.skip="+t.Skip)
}

func (t *trial) runBenchmarks(ctx context.Context, b binary, limit time.Duration) (*transcript, error) {
	cpus := make([]string, len(t.CPU))
	for i, n := range t.CPU {
		cpus[i] = strconv.Itoa(n)
	}
	// Without -v, whatever a benchmark prints comes between its name and its result.
	return b.run(ctx, limit, "-test.run=^$", "-test.v", "-test.bench="+t.Bench,
		"-test.benchtime="+t.Benchtime, "-test.cpu="+strings.Join(cpus, ","))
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
	if t.Bench != Defaults().Bench && slices.ContainsFunc(t.testedPackages(), func(p *find.Package) bool { return len(p.Benchmarks) > 0 }) {
		return fmt.Errorf("no benchmarks match -bench %q; \"go test -list Benchmark\" lists their names", t.Bench)
	}
	return errors.New("no benchmarks run in the packages that use the locks; write one that works them from several goroutines " +
		"(see testing.B.RunParallel), or name a package that has one too. -diff and -w need none")
}
