package try

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
	"github.com/lockkit/lockkit/internal/spelling"
)

// A trial is one run of the command.
type trial struct {
	Options
	flavors   []flavor
	workspace *workspace.Workspace
	packages  []*find.Package
	locks     []*find.Lock // those to swap
	kept      []*find.Lock

	progress *report.Progress
	stderr   io.Writer
	// Output waits until the temporary directory is gone, since a write to a
	// closed pipe ends the process.
	output bytes.Buffer
}

// Run does what o asks. Reports and patches go to stdout, progress and advice to
// stderr. When ctx ends it reports what it has, and returns ctx.Err().
func Run(ctx context.Context, o Options, stdout, stderr io.Writer) error {
	flavors, err := parseFlavors(o.Locks)
	if err = cmp.Or(o.validate(), err); err != nil {
		return OptionError{err}
	}
	if (o.Diff || o.Write) && len(flavors) > 1 {
		return optionErrorf("-locks names %d flavors, and a patch takes one, or a pair such as mcs+striped", len(flavors))
	}
	if len(o.Patterns) == 0 {
		o.Patterns = []string{"."}
	}
	ctx, stop := proc.UntilHangup(ctx)
	defer stop()

	t := &trial{Options: o, flavors: flavors, progress: report.NewProgress(stderr), stderr: stderr}
	if t.workspace, err = workspace.New(ctx, o.Dir, o.Tags); err != nil {
		return err
	}
	err = t.run(ctx)
	t.progress.Clear()
	closeErr := t.workspace.Close()
	_, writeErr := t.output.WriteTo(stdout)
	return cmp.Or(err, writeErr, closeErr)
}

func (t *trial) run(ctx context.Context) error {
	if err := t.findLocks(ctx); err != nil {
		return err
	}
	switch {
	case t.Profile:
		return t.profile(ctx)
	case t.Diff || t.Write:
		return t.patch(ctx)
	}
	return t.compare(ctx)
}

// announce says what comes next: on a terminal in place, elsewhere as a line.
func (t *trial) announce(format string, args ...any) {
	if t.progress != nil {
		t.progress.Step(0, 0, fmt.Sprintf(format, args...))
	} else if !t.Diff && !t.Write {
		fmt.Fprintf(t.stderr, format+"\n", args...)
	}
}

func (t *trial) findLocks(ctx context.Context) error {
	t.announce("finding the locks")
	config := find.Config{Dir: t.Dir, Env: t.workspace.Env, BuildFlags: t.workspace.Flags, Patterns: t.Patterns, Modules: t.workspace.Modules}
	if !t.Profile {
		config.NewNames = newNames(t.flavors)
	}
	program, err := find.Locks(ctx, config)
	if err != nil {
		return err
	}
	if len(program.Locks) == 0 {
		return fmt.Errorf("there is no sync.Mutex or sync.RWMutex in %s; name the packages that declare the locks too (./... names all)",
			strings.Join(t.Patterns, " "))
	}
	t.packages = program.Packages
	locks, err := t.selectLocks(program.Locks)
	if err != nil {
		return err
	}
	for _, l := range locks {
		if l.Kept == "" {
			t.locks = append(t.locks, l)
		} else {
			t.kept = append(t.kept, l)
		}
	}
	if len(t.locks) == 0 {
		return errors.New("no lock can be swapped; if one is shared with another package of yours, name that too:\n" + t.keptLines())
	}
	return nil
}

// selectLocks applies -only, whose names may start with their package's.
func (t *trial) selectLocks(locks []*find.Lock) ([]*find.Lock, error) {
	if len(t.Only) == 0 {
		return locks, nil
	}
	byName := map[string][]*find.Lock{}
	var names []string
	for _, l := range locks {
		for _, d := range l.Decls {
			names = append(names, d.Name)
			for _, name := range []string{d.Name, d.Package.Name + "." + d.Name, d.Package.Path + "." + d.Name} {
				byName[name] = append(byName[name], l)
			}
		}
	}
	selected := map[*find.Lock]bool{}
	for _, name := range t.Only {
		if byName[name] == nil {
			return nil, optionErrorf("-only: no lock is named %s; did you mean %q? -profile lists them all",
				spelling.Quote(name), spelling.Nearest(name, names))
		}
		for _, l := range byName[name] {
			selected[l] = true
		}
	}
	return slices.DeleteFunc(locks, func(l *find.Lock) bool { return !selected[l] }), nil
}

// usableFlavors splits the flavors by whether there is a lock of their kind.
func (t *trial) usableFlavors() (usable []flavor, idle []string, err error) {
	for _, f := range t.flavors {
		if narrowed, ok := f.narrowedTo(t.locks); ok {
			usable = append(usable, narrowed)
		} else {
			idle = append(idle, f.name)
		}
	}
	if len(usable) == 0 {
		example := [find.Kinds]string{"mcs", "striped"}
		err = fmt.Errorf("every lock to swap is a sync.%v, which %s leaves as it is; give -locks a flavor of that kind, such as auto or %s",
			t.locks[0].Kind, strings.Join(idle, ", "), example[t.locks[0].Kind])
	}
	return usable, idle, err
}

func (t *trial) keptLines() string {
	var lines []string
	for _, l := range t.kept {
		lines = append(lines, fmt.Sprintf("  %s (%s) stays sync.%v: %s", l.Name(), l.Decls[0].Pos, l.Kind, l.Kept))
	}
	return strings.Join(lines, "\n")
}

// newReport starts a report with the settings.
func (t *trial) newReport(title string) *report.Report {
	settings := t.workspace.Go
	return &report.Report{
		Title: title + " " + strings.Join(t.Patterns, " "),
		Facts: []report.Fact{
			{Key: "goos", Value: settings.GOOS},
			{Key: "goarch", Value: settings.GOARCH},
			{Key: "go", Value: settings.GOVERSION},
		},
	}
}

// finish adds the locks that were left alone to r, and writes it.
func (t *trial) finish(r *report.Report) error {
	if len(t.kept) > 0 && t.Format == report.FormatGo { // which shows no tables
		r.Notes = append(r.Notes, t.keptLines())
	} else if len(t.kept) > 0 {
		table := report.Table{Title: "Locks left as they are", Columns: []string{"lock", "declared at", "because"}}
		for _, l := range t.kept {
			table.Add(lockCell(l), report.Text(l.Decls[0].Pos), report.Text(l.Kept))
		}
		r.Tables = append(r.Tables, table)
	}
	return r.Write(&t.output, t.Format)
}

// lockCell names a lock by its first few declarations.
func lockCell(l *find.Lock) report.Cell {
	const most = 3
	if len(l.Decls) <= most {
		return report.Text(l.Name())
	}
	first := find.Lock{Decls: l.Decls[:most-1]}
	return report.Text(fmt.Sprintf("%s and %d more", first.Name(), len(l.Decls)-len(first.Decls)))
}
