package locktest_test

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/rwlock"
	"github.com/lockkit/lockkit/spinlock"
)

func BenchmarkTicket(b *testing.B) {
	locktest.BenchmarkMutex(b, func() *spinlock.Ticket { return new(spinlock.Ticket) },
		locktest.Workloads("grid-120-900"), locktest.Goroutines(3))
}

func BenchmarkWriterPref(b *testing.B) {
	locktest.BenchmarkRWMutex(b, func() *rwlock.WriterPref { return new(rwlock.WriterPref) }, locktest.Workloads("quiet-read"))
}

func BenchmarkCentral(b *testing.B) {
	locktest.BenchmarkBarrier(b, func(parties int, _ func()) *barrier.Central { return barrier.NewCentral(parties) },
		locktest.Workloads("work-200"), locktest.Goroutines(2))
}

type noLock struct{}

func (noLock) Lock()   {}
func (noLock) Unlock() {}

const failingBenchmarks = "LOCKTEST_FAILING_BENCHMARKS"

func BenchmarkFailing(b *testing.B) {
	if os.Getenv(failingBenchmarks) == "" {
		b.Skip("for TestBenchmarksFail")
	}
	for name, opt := range map[string]locktest.BenchOption{
		"lock": locktest.Workloads("yield-20-20"), "shape": locktest.Workloads("grid-120"), "count": locktest.Goroutines(0),
	} {
		b.Run(name, func(b *testing.B) { locktest.BenchmarkMutex(b, func() noLock { return noLock{} }, opt) })
	}
}

// benchmarkOutput runs one round of some of the benchmarks above.
func benchmarkOutput(t *testing.T, pattern string) ([]byte, error) {
	if testing.Short() {
		t.Skip("runs the test binary again")
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^$", "-test.benchtime=1x", "-test.cpu=1", "-test.bench="+pattern)
	cmd.Env = append(os.Environ(), failingBenchmarks+"=1")
	return cmd.CombinedOutput()
}

func TestBenchmarksRunBesideSync(t *testing.T) {
	output, err := benchmarkOutput(t, "Ticket$|WriterPref$|Central$")
	var names []string
	for _, match := range regexp.MustCompile(`(?m)^Benchmark(\S+)\s+1\s+[\d.]+ ns/op`).FindAllSubmatch(output, -1) {
		names = append(names, string(match[1]))
	}
	want := []string{
		"Ticket/workload=grid-120-900/goroutines=3/lock=sync", "Ticket/workload=grid-120-900/goroutines=3/lock=spinlock.Ticket",
		"WriterPref/workload=quiet-read/goroutines=1/lock=sync", "WriterPref/workload=quiet-read/goroutines=1/lock=rwlock.WriterPref",
		"Central/workload=work-200/goroutines=2/lock=sync", "Central/workload=work-200/goroutines=2/lock=barrier.Central",
	}
	if err != nil || !slices.Equal(names, want) {
		t.Errorf("got %v and %q from\n%s", err, names, output)
	}
}

func TestBenchmarksFail(t *testing.T) {
	output, err := benchmarkOutput(t, "Failing$")
	for _, want := range []string{"an update was lost", "want grid-IN-OUT", "0 is not between 1 and 10000"} {
		if err == nil || !strings.Contains(string(output), want) {
			t.Errorf("got %v, and no %q in\n%s", err, want, output)
		}
	}
}
