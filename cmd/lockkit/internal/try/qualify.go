package try

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
)

// A failed test runs again on both sides, up to maxTestRuns times in all. It counts
// against a flavor that fails it telling times more often than the baseline.
const (
	maxTestRuns = 6
	telling     = 4
)

// qualify builds each contender, and runs its tests.
func (c *comparison) qualify(ctx context.Context) error {
	pkgs := c.Tested()
	limits := map[*find.Package]time.Duration{}
	for _, k := range c.contenders {
		c.announce("building and testing with %s", k.Name)
		if err := c.build(ctx, k, 0, pkgs...); err != nil {
			return err
		}
		for _, pkg := range pkgs {
			if k.problem != nil {
				break
			}
			run := func(k *contender, tests []string) (*transcript, error) {
				return c.runTests(ctx, k.binaries[build{pkg: pkg}], cmp.Or(limits[pkg], c.Timeout, baselineLimit), tests)
			}
			out, err := run(k, nil)
			if failed, ok := errors.AsType[*failure](err); ok && failed.hungFor == 0 {
				c.announce("running what failed with %s again", k.Name)
				err = c.retest(k, pkg, out, failed, run)
			}
			if err := k.judge(err, "tests"); err != nil {
				return err
			}
			if k.Name == baseline {
				limits[pkg] = c.limit(out.took)
			}
		}
		if k.problem == nil {
			k.status = "pass"
		}
	}
	return nil
}

// A testRunner runs some tests of a package, or all.
type testRunner func(k *contender, tests []string) (*transcript, error)

// retest decides whether first, a failed run of all the tests of pkg, is k's doing. If
// so it returns the failure, with the counts.
func (c *comparison) retest(k *contender, pkg *find.Package, first *transcript, failed *failure, run testRunner) error {
	base := c.contenders[0]
	tests, what := first.failedTests, strings.Join(first.failedTests, ", ")
	if first.crashed || len(tests) == 0 { // others have yet to run
		tests, what = nil, "the tests"
	}
	fails, runs := map[*contender]int{k: 1}, map[*contender]int{k: 1}
	again := func(k *contender, tests []string) (*transcript, error) {
		out, err := run(k, tests)
		if runs[k]++; errors.As(err, new(*failure)) {
			fails[k]++
			err = nil
		}
		return out, err
	}
	guilty := func() bool {
		if k == base {
			return fails[k] == runs[k]
		}
		return fails[k]-fails[base] >= telling
	}
	for runs[k] < maxTestRuns && (fails[k] < telling || !guilty()) {
		for _, side := range slices.Compact([]*contender{base, k}) {
			if _, err := again(side, tests); err != nil {
				return err
			}
		}
	}
	counts := fmt.Sprintf("%s failed in %d of %d runs with %s", what, fails[k], runs[k], k.Name)
	if k != base {
		counts += fmt.Sprintf(", and in %d of %d with %s", fails[base], runs[base], baseline)
	}
	if guilty() {
		return fmt.Errorf("%w\n%s%s", failed, counts, comparisonHint(k, pkg, first.failedTests))
	}
	if fails[k] == 1 && tests != nil && (k == base || fails[base] == 0) { // it may fail only after the other tests
		sameFailure := true
		for i := 1; i < telling && sameFailure; i++ {
			out, err := again(k, nil)
			if err != nil {
				return err
			}
			sameFailure = slices.ContainsFunc(out.failedTests, func(name string) bool { return slices.Contains(tests, name) })
		}
		if sameFailure {
			return fmt.Errorf("%w\n%s failed in %d of %[3]d runs of all the tests with %s, though never alone", failed, what, telling, k.Name)
		}
	}
	c.notes = append(c.notes, fmt.Sprintf("In %s, %s. That may be chance, so it is not held against %s. The first failure:\n%s",
		pkg.Path, counts, k.Name, failed.excerpt))
	c.flaky = true
	return nil
}

// comparisonHint speaks up only for a test that compares locks by reflection.
func comparisonHint(k *contender, pkg *find.Package, failedTests []string) string {
	i := slices.IndexFunc(failedTests, func(name string) bool { return pkg.ComparesLocks[name] })
	if i < 0 || k.Name == baseline {
		return ""
	}
	return fmt.Sprintf(". %s compares values that hold locks, as reflect.DeepEqual does, and a flavor that has been used need not equal "+
		"its zero value. If that is why it fails, leave it out with -skip", failedTests[i])
}
