package swap

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
)

// Build runs go build on the named packages, with the swaps made and the given
// flags added. What the go command says on success goes to stderr.
func (p *Program) Build(ctx context.Context, swaps rewrite.Swaps, stderr io.Writer, flags ...string) error {
	overlay, err := p.Workspace.Overlay(swaps.KeepingLines())
	if err != nil {
		return err
	}
	args := slices.Concat([]string{"build"}, overlay, flags, []string{"--"})
	for _, pkg := range p.Packages {
		args = append(args, pkg.Path)
	}
	_, remarks, err := p.Workspace.Run(ctx, args...)
	if remarks != "" {
		fmt.Fprintln(stderr, remarks)
	}
	return err
}

// Tested returns the named packages whose tests can reach a lock to swap.
func (p *Program) Tested() []*find.Package {
	return slices.DeleteFunc(slices.Clone(p.Packages), func(pkg *find.Package) bool {
		return !slices.ContainsFunc(p.Locks, pkg.LinksLock)
	})
}

// A Binary is the compiled tests of one package.
type Binary struct {
	Package *find.Package
	Path    string
	Dir     string   // where it runs
	Env     []string // nil for our own
	Args    []string // from GOFLAGS
}

// Command returns a command, for [proc.Run], that runs b as go test would.
func (b Binary) Command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := proc.Command(ctx, b.Dir, b.Path, slices.Concat(b.Args, args, []string{"-test.paniconexit0"})...)
	cmd.Env = b.Env
	return cmd
}

// BuildTests compiles the tests of pkgs, which must have some, with the swaps made.
// A layout other than 0 is the seed by which the linker shuffles the functions.
func (p *Program) BuildTests(ctx context.Context, pkgs []*find.Package, swaps rewrite.Swaps, layout int) ([]Binary, error) {
	w := p.Workspace
	if w.Go.GOOS != runtime.GOOS {
		return nil, fmt.Errorf("tests built for GOOS=%s cannot run here; \"lockkit build\" cross-compiles", w.Go.GOOS)
	}
	flags, err := w.Overlay(swaps.KeepingLines())
	if err != nil {
		return nil, err
	}
	// go test leaves out the debugging information too, when it runs a binary itself.
	flags = append(flags, fmt.Sprintf("-ldflags=%s -randlayout=%d", cmp.Or(strings.TrimSpace(w.Flag("ldflags")), "-s -w"), layout))

	binaries, errs := make([]Binary, len(pkgs)), make([]error, len(pkgs))
	var builds sync.WaitGroup
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, pkg := range pkgs {
		dir := w.Path(pkg.Dir)
		binaries[i] = Binary{pkg, w.NewPath() + ".test" + w.Go.GOEXE, dir, w.TestEnv(dir), w.TestFlags()}
		builds.Go(func() {
			slots <- struct{}{}
			defer func() { <-slots }()
			_, _, errs[i] = w.Run(ctx, slices.Concat([]string{"test", "-c", "-vet=off", "-o=" + binaries[i].Path}, flags, []string{pkg.Path})...)
		})
		if i == 0 { // it compiles what the others share
			if builds.Wait(); errs[0] != nil {
				break
			}
		}
	}
	builds.Wait()
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	return binaries, nil
}
