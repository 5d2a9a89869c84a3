package try

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/proc"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
)

// baseline is the name of the unchanged code.
const baseline = swap.Baseline

// A trial is one run of the command.
type trial struct {
	Settings
	*swap.Program
	flavors []swap.Flavor

	progress *report.Progress
	stderr   io.Writer
	// Output waits until the temporary directory is gone, since a write to a
	// closed pipe ends the process.
	output bytes.Buffer
}

// Run does what o asks. Reports and patches go to stdout, progress and advice to
// stderr. When ctx ends it reports what it has, and returns ctx.Err().
func Run(ctx context.Context, o Options, stdout, stderr io.Writer) error {
	flavors, err := swap.ParseFlavors(o.Flavors)
	if err = cmp.Or(o.validate(), err); err != nil {
		return swap.OptionErrorf("%w", err)
	}
	if (o.Diff || o.Write) && len(flavors) > 1 {
		return swap.OptionErrorf("-locks names %d flavors, and a patch takes one, or a pair such as mcs+striped", len(flavors))
	}
	ctx, stop := proc.UntilHangup(ctx)
	defer stop()

	t := &trial{Settings: o.Settings, flavors: flavors, progress: report.NewProgress(stderr), stderr: stderr}
	t.announce("finding the locks")
	newNames := swap.NewNames(flavors...)
	if o.Profile {
		newNames = nil
	}
	if t.Program, err = swap.Open(ctx, o.Target, find.Patch, newNames); err != nil {
		t.progress.Clear()
		return err
	}
	err = t.run(ctx)
	t.progress.Clear()
	closeErr := t.Close()
	_, writeErr := t.output.WriteTo(stdout)
	return cmp.Or(err, writeErr, closeErr)
}

func (t *trial) run(ctx context.Context) error {
	if err := t.NeedLocks(); err != nil {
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

// usableFlavors splits the flavors by whether they replace a lock, and keeps the
// locks that none replaces.
func (t *trial) usableFlavors() (usable []swap.Flavor, idle []string, err error) {
	for _, f := range t.flavors {
		if narrowed, ok := f.NarrowedTo(t.Locks); ok {
			usable = append(usable, narrowed)
		} else {
			idle = append(idle, f.Name)
		}
	}
	if kind := t.Locks[0].Kind; len(usable) == 0 && !slices.ContainsFunc(t.Locks, func(l *find.Lock) bool { return l.OffHeap != "" }) {
		example := [find.Kinds]string{"mcs", "striped"}
		return nil, nil, fmt.Errorf("every lock to swap is a sync.%v, which %s leaves as it is; give -locks a flavor of that kind, such as auto or %s",
			kind, strings.Join(idle, ", "), example[kind])
	}
	t.KeepUnless(t.flavors...)
	return usable, idle, t.NeedLocks()
}

// newReport starts a report with the settings.
func (t *trial) newReport(title string) *report.Report {
	settings := t.Workspace.Go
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
	if len(t.Kept) > 0 && t.Format == report.FormatGo { // which shows no tables
		r.Notes = append(r.Notes, t.KeptLines())
	} else if len(t.Kept) > 0 {
		table := report.Table{Title: "Locks left as they are", Columns: []string{"lock", "declared at", "because"}}
		for _, l := range t.Kept {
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
