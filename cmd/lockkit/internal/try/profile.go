package try

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/watch"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// picksExplained is for how many of the top mutexes the chooser's reason is shown.
const picksExplained = 3

// profile runs the benchmarks once with watched locks.
func (t *trial) profile(ctx context.Context) error {
	pkgs := slices.DeleteFunc(t.testedPackages(), func(p *find.Package) bool { return !t.hasBenchmarks(p) })
	if len(pkgs) == 0 {
		return t.noBenchmarks()
	}
	t.announce("building with watched locks")
	records := t.workspace.NewPath()
	swaps, err := t.watchedSwaps(records)
	if err != nil {
		return err
	}
	binaries, err := t.build(ctx, pkgs, swaps)
	if err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("the code does not build with watched locks; choose others with -only:\n%w", err))
	}
	ran := 0
	var runErr error
	for _, b := range binaries {
		t.announce("running the benchmarks of %s", b.pkg.Path)
		out, err := t.runBenchmarks(ctx, b, t.Timeout)
		if ran += len(out.results); err != nil {
			runErr = cmp.Or(ctx.Err(), fmt.Errorf("the benchmarks fail; fix them, or leave them out with -bench. In %w", err))
			break
		}
	}
	if ran == 0 && runErr == nil {
		return t.noBenchmarks()
	}
	totals, err := watch.Read(records)
	if err != nil {
		return err
	}
	r := t.profileReport(totals)
	if runErr != nil {
		r.Notes = append(r.Notes, "The run ended early, so the figures cover only part of the benchmarks.")
	}
	return cmp.Or(runErr, t.finish(r))
}

// watchedSwaps gives each lock a type that counts into its own record of a new file.
// The types are instantiated in a package of ours, since the user's go line may
// predate generics.
func (t *trial) watchedSwaps(records string) (rewrite.Swaps, error) {
	var source bytes.Buffer
	fmt.Fprintf(&source, "package watched\n\nimport %q\n\nvar records = watch.Map(%q, %d)\n",
		workspace.Copy+"/cmd/lockkit/internal/try/watch", records, len(t.locks))
	swaps := rewrite.Swaps{}
	for i, l := range t.locks {
		fmt.Fprintf(&source, `
type Lock%[1]d = watch.%[2]v[declaration%[1]d]

type declaration%[1]d struct{}

func (declaration%[1]d) Record() *watch.Record { return &records[%[1]d] }
`, i, l.Kind)
		var types [find.Kinds]rewrite.Type
		types[l.Kind] = rewrite.Type{Path: workspace.Copy + "/watched", Name: fmt.Sprint("Lock", i)}
		for _, site := range l.Sites {
			if swaps[site] = types[l.Kind]; site.Embedded {
				aliases, err := addAliases(t.workspace, fmt.Sprint("watched", i), types)
				if err != nil {
					return nil, err
				}
				swaps[site] = rewrite.Type{Path: aliases, Name: l.Kind.String()}
			}
		}
	}
	return swaps, cmp.Or(t.workspace.AddFile("watched/watched.go", source.Bytes()), watch.Create(records, len(t.locks)))
}

type profiled struct {
	*find.Lock
	watch.Totals
}

func (p profiled) acquisitions() int64 { return p.Writes + p.Reads }

// sample describes one lock of the declaration, on average, while it was busy.
func (p profiled) sample() (s adaptive.Sample) {
	if p.Contended > 0 {
		s.Wait = p.Waited / time.Duration(p.Contended)
	}
	if p.Sections > 0 && p.Elapsed > 0 {
		s.Waiters = float64(p.Waited) / float64(p.Elapsed)
		s.Hold = p.Held / time.Duration(p.Sections)
		s.Interval = p.Elapsed / time.Duration(p.Sections)
	}
	return s
}

// pick asks the chooser, which knows only mutexes.
func (p profiled) pick(m adaptive.Machine) adaptive.Choice {
	switch {
	case p.acquisitions() == 0:
		return adaptive.Choice{Flavor: "-"}
	case p.Kind == find.RWMutex:
		return adaptive.Choice{Flavor: "auto", Reason: fmt.Sprintf(
			"%.1f%% of its acquisitions are reads. Readers slow each other down without waiting, so one that is mostly read can gain whatever its rank",
			100*float64(p.Reads)/float64(p.acquisitions()))}
	}
	return adaptive.Choose(m, p.sample())
}

func (t *trial) profileReport(totals []watch.Totals) *report.Report {
	ranked := make([]profiled, len(t.locks))
	for i, l := range t.locks {
		ranked[i] = profiled{l, totals[i]}
	}
	slices.SortStableFunc(ranked, func(a, b profiled) int {
		return cmp.Or(cmp.Compare(b.Waited, a.Waited), cmp.Compare(b.acquisitions(), a.acquisitions()))
	})
	machine := adaptive.Detect()
	if len(t.CPU) > 0 {
		machine.Procs = slices.Max(t.CPU)
		machine.Cores = min(machine.CPUs, machine.Procs)
	}

	r := t.newReport("lockkit try -profile")
	table := report.Table{
		Title:   "Locks by time waited",
		Caption: "Waits are summed over all goroutines. The hold is a mean over the times when the lock was contended.",
		Columns: []string{"lock", "declared at", "waited", "acquired", "contended", "hold", "pick"},
	}
	for rank, p := range ranked {
		choice := p.pick(machine)
		contended, hold := report.Number("-"), report.Number("-")
		if p.acquisitions() > 0 {
			contended = report.Number("%.2f%%", 100*float64(p.Contended)/float64(p.acquisitions()))
		}
		if p.Sections > 0 {
			hold = report.Nanoseconds(float64(p.sample().Hold))
		}
		table.Add(lockCell(p.Lock), report.Text(p.Decls[0].Pos), report.Nanoseconds(float64(p.Waited)),
			report.Number("%d", p.acquisitions()), contended, hold, report.Text(string(choice.Flavor)))
		if rank < picksExplained && p.Contended > 0 || p.Reads > 0 {
			r.Notes = append(r.Notes, fmt.Sprintf("%s, %s: %s.", p.Decls[0].Name, string(choice.Flavor), choice.Reason))
		}
		r.Results = append(r.Results, report.Result{
			Config: []report.Fact{{Key: "pkg", Value: p.Decls[0].Package.Path}}, Name: "Lock/" + p.Decls[0].Name, Iterations: 1,
			Values: []report.Value{
				{Value: float64(p.Waited), Unit: "waited-ns"},
				{Value: float64(p.acquisitions()), Unit: "acquisitions"},
				{Value: float64(p.Contended), Unit: "waits"},
			},
		})
	}
	r.Tables = append(r.Tables, table)

	if top := ranked[0]; top.Waited == 0 {
		r.Recommendation = []string{"Nobody waited for a lock. Benchmarks that use one from several goroutines (see testing.B.RunParallel) would tell more."}
	} else {
		flavors := slices.Compact([]string{"auto", string(top.pick(machine).Flavor)})
		flavors = slices.DeleteFunc(flavors, func(name string) bool { return name == baseline })
		r.Recommendation = []string{fmt.Sprintf("%s is waited for most. To measure what a flavor gains there, run again with -only %[1]s -locks %s in place of -profile.",
			top.Decls[0].Name, strings.Join(flavors, ","))}
	}
	return r
}
