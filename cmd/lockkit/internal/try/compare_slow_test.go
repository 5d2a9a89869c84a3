//go:build lockkit_slow

package try

import (
	"os"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
)

func TestSlowCompare(t *testing.T) {
	o := counterModule(t)
	o.Flavors, o.Skip = []string{"ttas", "auto"}, "Broken"
	// Neither of these may reach the library or the builds.
	o.BuildFlags = []string{"-tags=explore"}
	t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -cover -coverpkg=./...")
	out, _ := mustRun(t, o)
	expect(t, out, `Add\S* 100 ns 2.00× ±0%`, `ttas spinlock.TTAS tests fail`, `I dislike \*spinlock.TTAS`,
		`auto adaptive.Mutex, adaptive.RWMutex pass 1 0`, `Counter.idle counter.go:7 sync.RWMutex`, `Use auto .* 1 of 1 benchmarks`,
		`TestFlavor failed in 4 of 4 runs with ttas, and in 0 of 3`, `SetUp/n-1\S* 100 ns ~ \(2.00×\) takes no swapped lock`)
	if strings.Contains(out, "DeepEqual") {
		t.Error("a hint that does not fit:\n", out)
	}
}

func TestSlowLayoutsDiffer(t *testing.T) {
	p, err := swap.Open(t.Context(), counterModule(t).Target, find.Tests, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	seen := map[string]bool{}
	for layout := range 3 {
		binaries, err := p.BuildTests(t.Context(), p.Packages, nil, layout)
		if err != nil {
			t.Fatal(err)
		}
		seen[trytest.Run(t, p.Dir, binaries[0].Path, "-test.run=Address")] = true
	}
	if len(seen) != 3 {
		t.Error("addresses:", seen)
	}
}
