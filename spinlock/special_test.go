//go:build !lockkit_explore

package spinlock_test

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/spinlock"
)

func expectPanic(t *testing.T, text string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := fmt.Sprint(recover()); !strings.Contains(got, text) {
			t.Errorf("panic %q, want one that says %q", got, text)
		}
	}()
	f()
}

func doneContext() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

// These have next to nothing left of the compiler's budget.
func TestSpecialFastPathsInline(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("runs the compiler, whose costs depend on the platform")
	}
	output, err := exec.Command("go", "build", "-gcflags=-m", "./testdata/inlining").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, name := range []string{"(*Preferred).Lock", "(*Preferred).Unlock", "(*Lazy[go.shape.string]).Get"} {
		if !regexp.MustCompile(`calls\.go.*inlining call to spinlock\.` + regexp.QuoteMeta(name)).Match(output) {
			t.Errorf("%s is not inlined", name)
		}
	}
}

func BenchmarkPreferred(b *testing.B) {
	b.Run("Preferred", func(b *testing.B) {
		p := new(spinlock.Biased).Preferred()
		for range b.N {
			p.Lock()
			counted++
			p.Unlock()
		}
	})
	b.Run("sync.Mutex", func(b *testing.B) {
		var l sync.Mutex
		for range b.N {
			l.Lock()
			counted++
			l.Unlock()
		}
	})
}

// Each round revokes the bias and restores it.
func BenchmarkBiasedTakingTurns(b *testing.B) {
	var l spinlock.Biased
	for range b.N {
		l.Lock()
		counted++
		l.Unlock()
		l.Preferred().Lock()
		counted++
		l.Preferred().Unlock()
	}
}

func BenchmarkNested(b *testing.B) {
	var l spinlock.Nested
	owner := spinlock.NewOwner()
	run := func(b *testing.B) {
		for range b.N {
			l.Lock(owner)
			counted++
			l.Unlock(owner)
		}
	}
	b.Run("first", run)
	l.Lock(owner)
	b.Run("again", run)
}

// Package variables, as in a program, so that the compiler cannot see through them.
var (
	lazyOne = spinlock.NewLazy(func(context.Context) (int, error) { return 1, nil })
	onceOne = sync.OnceValue(func() int { return 1 })
	counted int
)

func BenchmarkLazy(b *testing.B) {
	b.Run("Lazy", func(b *testing.B) {
		ctx, sum := b.Context(), 0
		for range b.N {
			n, _ := lazyOne.Get(ctx)
			sum += n
		}
		counted = sum
	})
	b.Run("sync.OnceValue", func(b *testing.B) {
		sum := 0
		for range b.N {
			sum += onceOne()
		}
		counted = sum
	})
}
