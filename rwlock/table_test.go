//go:build !lockkit_explore

package rwlock_test

import (
	"os"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
)

// The last column of the manual's table says whether blocked readers enter together.
func TestTableOfBlockedReaders(t *testing.T) {
	page, err := os.ReadFile("../docs/rwlocks.md")
	if err != nil {
		t.Skip(err)
	}
	for _, flavor := range adaptive.RWFlavors() {
		row := regexp.MustCompile("(?m)^\\| `" + flavor.Name + "` .*\\| (yes|no)[^|]*\\|$").FindSubmatch(page)
		if row == nil {
			t.Fatalf("the table has no row for %s", flavor.Name)
		}
		l, err := adaptive.NewRW(flavor.Name)
		if err != nil {
			t.Fatal(err)
		}
		if n := readersAfterUnlock(l); (n == 2) != (string(row[1]) == "yes") {
			t.Errorf("%s lets in %d of 2 blocked readers, but the table says %q", flavor.Name, n, row[1])
		}
	}
}

// readersAfterUnlock blocks a reader, a writer and a reader, and returns how many
// readers are inside once the lock has been released.
func readersAfterUnlock(l adaptive.RWLocker) int32 {
	var (
		readers atomic.Int32
		wg      sync.WaitGroup
	)
	leave := make(chan struct{})
	defer wg.Wait()
	defer close(leave)
	l.Lock()
	for i, side := range []sync.Locker{l.RLocker(), l, l.RLocker()} {
		wg.Go(func() { stayInside(side, int32(1-i%2), &readers, leave) })
		awaitBlocked(i + 1)
	}
	l.Unlock()
	awaitBlocked(3)
	return readers.Load()
}

//go:noinline
func stayInside(l sync.Locker, weight int32, inside *atomic.Int32, leave chan struct{}) {
	l.Lock()
	inside.Add(weight)
	<-leave
	l.Unlock()
}

// awaitBlocked waits until n goroutines are blocked in stayInside at the same moment.
func awaitBlocked(n int) {
	dump := make([]byte, 1<<20)
	for blocked := 0; blocked != n; runtime.Gosched() {
		blocked = 0
		for g := range strings.SplitSeq(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
			state, _, _ := strings.Cut(g, "\n")
			if strings.Contains(g, ".stayInside(") && (strings.Contains(state, "Mutex") || strings.Contains(state, "chan receive")) {
				blocked++
			}
		}
	}
}
