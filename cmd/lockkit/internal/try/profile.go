package try

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/watch"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// picksExplained is for how many of the top locks the chooser's reason is shown.
const picksExplained = 3

// profile runs the benchmarks once with watched locks.
func (t *trial) profile(ctx context.Context) error {
	pkgs := slices.DeleteFunc(t.Tested(), func(p *find.Package) bool { return !t.hasBenchmarks(p) })
	if len(pkgs) == 0 {
		return t.noBenchmarks()
	}
	t.announce("building with watched locks")
	records := t.Workspace.NewPath()
	swaps, err := t.watchedSwaps("", records)
	if err != nil {
		return err
	}
	binaries, err := t.BuildTests(ctx, pkgs, swaps, 0)
	if err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("the code does not build with watched locks; choose others with -only:\n%w", err))
	}
	ran := 0
	var runErr error
	for _, b := range binaries {
		t.announce("running the benchmarks of %s", b.Package.Path)
		out, err := t.runBenchmarks(ctx, b, t.Timeout, t.Bench, t.Benchtime)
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

// watchedSwaps gives each lock a type that counts into its own record of a new file:
// the one in package watch whose name is the standard one after prefix.
func (t *trial) watchedSwaps(prefix, records string) (rewrite.Swaps, error) {
	var source bytes.Buffer
	fmt.Fprintf(&source, "package watched\n\nimport %q\n\nvar records = watch.Map(%q, %d)\n",
		workspace.Copy+"/cmd/lockkit/internal/try/watch", records, len(t.Locks))
	for i, l := range t.Locks {
		fmt.Fprintf(&source, `
type Lock%[1]d = watch.%[2]s%[3]v[declaration%[1]d]

type declaration%[1]d struct{}

func (declaration%[1]d) Record() *watch.Record { return &records[%[1]d] }
`, i, prefix, l.Kind)
	}
	if err := watch.Create(records, len(t.Locks)); err != nil {
		return nil, err
	}
	return t.Distinct("watched", source.Bytes())
}

type profiled struct {
	*find.Lock
	watch.Totals
}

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

func (p profiled) rwSample() adaptive.RWSample {
	writers := p.sample()
	s := adaptive.RWSample{
		WriteShare: float64(p.Writes) / float64(p.Acquisitions()), Waiters: writers.Waiters, Wait: writers.Wait,
		ReadHold: p.ReadHold, WriteHold: writers.Hold, Interval: time.Duration(float64(writers.Interval) * float64(p.Writes) / float64(p.Acquisitions())),
	}
	if p.ReadInterval > 0 {
		s.Readers = float64(p.ReadHold) / float64(p.ReadInterval)
		s.Interval = max(1, time.Duration(float64(p.ReadInterval)*(1-s.WriteShare)))
	}
	return s
}

// pick asks the chooser of the lock's kind.
func (p profiled) pick(m adaptive.Machine) (flavor, reason string) {
	switch {
	case p.Acquisitions() == 0:
		return "-", ""
	case p.Kind == find.RWMutex:
		s := p.rwSample()
		choice := adaptive.ChooseRW(m, s)
		return string(choice.Flavor), fmt.Sprintf("%s (%.1f%% reads)", choice.Reason, 100*(1-s.WriteShare))
	}
	choice := adaptive.Choose(m, p.sample())
	return string(choice.Flavor), choice.Reason
}

func (t *trial) profileReport(totals []watch.Totals) *report.Report {
	ranked := make([]profiled, len(t.Locks))
	for i, l := range t.Locks {
		ranked[i] = profiled{l, totals[i]}
	}
	slices.SortStableFunc(ranked, func(a, b profiled) int {
		return cmp.Or(cmp.Compare(b.Waited, a.Waited), cmp.Compare(b.Acquisitions(), a.Acquisitions()))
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
		flavor, reason := p.pick(machine)
		contended, hold := report.Number("-"), report.Number("-")
		if p.Acquisitions() > 0 {
			contended = report.Number("%.2f%%", 100*float64(p.Contended)/float64(p.Acquisitions()))
		}
		if p.Sections > 0 {
			hold = report.Nanoseconds(float64(p.sample().Hold))
		}
		table.Add(lockCell(p.Lock), report.Text(p.Decls[0].Pos), report.Nanoseconds(float64(p.Waited)),
			report.Number("%d", p.Acquisitions()), contended, hold, report.Text(flavor))
		if rank < picksExplained && p.Contended > 0 || p.Reads > 0 && flavor != baseline {
			r.Notes = append(r.Notes, fmt.Sprintf("%s, %s: %s.", p.Decls[0].Name, flavor, reason))
		}
		r.Results = append(r.Results, report.Result{
			Config: []report.Fact{{Key: "pkg", Value: p.Decls[0].Package.Path}}, Name: "Lock/" + p.Decls[0].Name, Iterations: 1,
			Values: []report.Value{
				{Value: float64(p.Waited), Unit: "waited-ns"},
				{Value: float64(p.Acquisitions()), Unit: "acquisitions"},
				{Value: float64(p.Contended), Unit: "waits"},
			},
		})
	}
	r.Tables = append(r.Tables, table)

	r.Recommendation = []string{t.profileAdvice(ranked, machine)}
	return r
}

func (t *trial) profileAdvice(ranked []profiled, m adaptive.Machine) string {
	if ranked = filter(ranked, func(p profiled) bool { return !p.TestOnly() }); len(ranked) == 0 {
		return "All these locks are in test files. Name the packages that declare your program's, or reach those of dependencies with -deps."
	}
	top, why := ranked[0], "is waited for most"
	if top.Waited == 0 { // readers slow each other down without waiting
		i := slices.IndexFunc(ranked, func(p profiled) bool {
			flavor, _ := p.pick(m)
			return p.Reads > 0 && flavor != baseline
		})
		if i < 0 {
			return "Nobody waited for a lock outside the test files. Benchmarks that use one from several goroutines (see testing.B.RunParallel) would tell more."
		}
		top, why = ranked[i], "is never waited for, but read often"
	}
	flavors := "auto"
	if pick, _ := top.pick(m); pick != "auto" && pick != baseline {
		flavors += "," + pick
	}
	return fmt.Sprintf("%s %s. To measure what a flavor gains there, run again with -only %s -locks %s in place of -profile.",
		top.Decls[0].Name, why, shellWord(t.OnlyName(top.Lock)), flavors)
}
