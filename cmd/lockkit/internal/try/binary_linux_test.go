package try

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
)

func TestHangIsKilledWithItsChildren(t *testing.T) {
	if testing.Short() {
		t.Skip("starts processes")
	}
	dir := t.TempDir()
	b := swap.Binary{Package: &find.Package{Path: "p"}, Dir: dir, Path: "/bin/sh"}
	if err := syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o600); err != nil {
		t.Skip(err)
	}
	// With a reader there from the start, the child never waits to open the pipe.
	pipe, err := os.OpenFile(filepath.Join(dir, "pipe"), os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()

	_, err = runBinary(t.Context(), b, time.Millisecond, "-c", "sleep 100 >pipe & wait")
	k := contender{Flavor: swap.Flavor{Name: "tas"}}
	if err := k.judge(err, "tests"); err != nil || k.status != "tests hang" {
		t.Errorf("status %q, error %v", k.status, err)
	}
	_ = pipe.SetReadDeadline(time.Now().Add(30 * time.Second))
	if _, err := pipe.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Error("the child lives on:", err)
	}
}
