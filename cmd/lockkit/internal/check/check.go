// Package check runs the user's tests with the deadlock checker on their locks.
package check

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

// Options are the flags and arguments of "lockkit check".
type Options struct {
	swap.Target
	Run, Skip string
	Timeout   time.Duration // for one package's tests; 0 for none
	Wait      time.Duration
	Ignore    []string
	JSON      bool
}

// Defaults returns the options that no flag has changed.
func Defaults() Options { return Options{Timeout: 10 * time.Minute, Wait: finding.DefaultWait} }

func (o Options) validate() error {
	for _, flag := range [][2]string{{"-run", o.Run}, {"-skip", o.Skip}} {
		if _, err := regexp.Compile(flag[1]); err != nil {
			return swap.OptionErrorf("%s: %w", flag[0], err)
		}
	}
	switch {
	case o.Timeout < 0:
		return swap.OptionErrorf("-timeout %v: want a time such as 2m", o.Timeout)
	case o.Wait < finding.MinWait:
		return swap.OptionErrorf("-wait %v: want at least %v", o.Wait, finding.MinWait)
	}
	return nil
}

// ErrFindings is the error of a run that has reported a way to deadlock.
var ErrFindings = errors.New("there are findings")

// Run does what o asks. The report goes to stdout, and progress to stderr. When ctx
// ends it reports what it has.
func Run(ctx context.Context, o Options, stdout, stderr io.Writer) error {
	if err := o.validate(); err != nil {
		return err
	}
	ctx, stop := proc.UntilHangup(ctx)
	defer stop()
	p, err := swap.Open(ctx, o.Target, find.Tests, nil)
	if err != nil {
		return err
	}
	r, err := o.test(ctx, p, stderr)
	// A write to a closed pipe ends the process, so the temporary directory goes first.
	if err = cmp.Or(err, p.Close()); r == nil {
		return err
	}
	return cmp.Or(r.write(stdout, o.JSON), err, r.verdict())
}

// test returns a report unless no test has been run.
func (o Options) test(ctx context.Context, p *swap.Program, progress io.Writer) (*report, error) {
	tested := slices.DeleteFunc(slices.Clone(p.Packages), func(pkg *find.Package) bool { return len(pkg.Links) == 0 })
	if len(tested) == 0 {
		return nil, fmt.Errorf("there are no tests in %s; name packages that have some (./... names all), "+
			"or run the program itself after \"lockkit build -check\"", strings.Join(p.Patterns, " "))
	}
	swaps, unchecked, err := Instrument(ctx, p)
	if err != nil {
		return nil, err
	}
	binaries, err := p.BuildTests(ctx, tested, swaps, 0)
	if err != nil {
		return nil, fmt.Errorf("the tests do not build with checked locks; if one lock is the cause, name the others with -only:\n%w", err)
	}

	r := newReport(len(p.Locks), unchecked)
	for _, b := range binaries {
		fmt.Fprintln(progress, "checking", b.Package.Path)
		log := p.Workspace.NewPath()
		b.Env = append(b.Env, o.environment(log)...)
		output, runErr := try.RunBinary(ctx, b, o.Timeout,
			"-test.run="+cmp.Or(o.Run, p.Workspace.Flag("run")), "-test.skip="+cmp.Or(o.Skip, p.Workspace.Flag("skip")))
		found, err := readLog(log, p.Workspace.Originals)
		if err != nil {
			return r, err
		}
		result := packageResult{Path: b.Package.Path, Status: passed}
		switch {
		case ctx.Err() != nil || runErr != nil && slices.ContainsFunc(found, func(f finding.Finding) bool { return f.Kind == finding.LongWait }):
			result.Status = stopped
		case runErr != nil:
			result.Status, result.Output = failed, p.Workspace.Originals(runErr.Error())
		case strings.Contains(output, "testing: warning: no tests to run"):
			result.Status = noTests
		}
		if r.add(result, found); ctx.Err() != nil {
			break
		}
	}
	return r, ctx.Err()
}

func (o Options) environment(log string) []string {
	wait := o.Wait
	if o.Timeout > 0 { // which would end a deadlock without saying who holds what
		wait = max(min(wait, o.Timeout/2), finding.MinWait)
	}
	return []string{
		finding.EnvLog + "=" + log,
		finding.EnvHalt + "=wait",
		finding.EnvWait + "=" + wait.String(),
		finding.EnvIgnore + "=" + strings.Join(append(slices.Clip(o.Ignore), os.Getenv(finding.EnvIgnore)), ","),
	}
}

// readLog returns the findings of a test binary and of the processes that it started.
func readLog(path string, original func(file string) string) (found []finding.Finding, err error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for line := range bytes.Lines(text) {
		var f finding.Finding
		if err := json.Unmarshal(line, &f); err != nil {
			return nil, fmt.Errorf("reading the checker's findings: %w", err)
		}
		for _, s := range f.Steps {
			for _, a := range []*finding.Acquisition{s.Holds, s.Wants} {
				for i := 0; a != nil && i < len(a.Stack); i++ {
					a.Stack[i].File = original(a.Stack[i].File)
				}
			}
		}
		found = append(found, f)
	}
	return found, err
}
