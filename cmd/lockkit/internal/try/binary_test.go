package try

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
)

func TestBinaryThatCannotStartIsNoFailedTest(t *testing.T) {
	b := swap.Binary{Package: &find.Package{Path: "p"}, Path: filepath.Join(t.TempDir(), "p.exe")}
	trytest.Write(t, b.Path, "for another machine")
	_, err := runBinary(t.Context(), b, 0)
	if err == nil || errors.As(err, new(*failure)) {
		t.Fatal("error:", err)
	}
	expect(t, err.Error(), `tests of p cannot start.*GOARCH.*TMPDIR`)
}
