package patch

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
)

func TestGitAppliesRandomDiffs(t *testing.T) {
	if testing.Short() {
		t.Skip("runs git")
	}
	random := rand.New(rand.NewPCG(1, 2))
	line := func() string {
		return []string{"", "}", "a\r", "-- b", fmt.Sprint(random.IntN(50))}[random.IntN(5)] + "\n"
	}
	dir, want := t.TempDir(), map[string]string{".": ""}
	var diff []byte
	for i := range 200 {
		before, after := "", "first\n"
		for range random.IntN(300) {
			switch l := line(); random.IntN(20) {
			case 0:
				before += l
			case 1:
				after += l
			default:
				before, after = before+l, after+l
			}
		}
		before, after = before+strings.Repeat("end", random.IntN(2)), after+strings.Repeat("end", random.IntN(2))
		name := fmt.Sprint([]string{"plain", "with space", "é"}[i%3], i)
		c := Change{New: []byte(after)}
		if want[name] = after; i%10 > 0 && before != after {
			c.Old = append([]byte{}, before...)
			trytest.Write(t, filepath.Join(dir, name), before)
		}
		diff = append(diff, c.Diff(name)...)
	}
	patch := filepath.Join(t.TempDir(), "patch")
	trytest.Write(t, patch, string(diff))
	trytest.Run(t, dir, "git", "-c", "core.autocrlf=false", "apply", patch)
	if !maps.Equal(trytest.Snapshot(t, dir), want) {
		t.Error("the patched files differ")
	}
}

func TestDiffKeepsBlankLinesAfterAChange(t *testing.T) {
	diff := Change{Old: []byte("a\n\nz\n"), New: []byte("b\n\nz\n")}.Diff("f")
	if want := "@@\n-a\n+b\n \n z\n"; !strings.HasSuffix(string(diff), want) {
		t.Errorf("got %q, want it to end in %q", diff, want)
	}
}

func TestRestyledKeepsUntouchedLines(t *testing.T) {
	c := Restyled("f", []byte("\ufeffa\r\nb\nc\r\nd\r\n"), []byte("a\nb\nnew\nd\n"))
	if want := "\ufeffa\r\nb\nnew\r\nd\r\n"; string(c.New) != want {
		t.Errorf("got %q, want %q", c.New, want)
	}
}

func TestWriteIsAllOrNone(t *testing.T) {
	for _, trouble := range []string{"", "edited meanwhile", "read-only", "disk failed"} {
		dir := trytest.Extract(t, "-- a --\nold\n-- z --\nold\n")
		last, rename := filepath.Join(dir, "z"), os.Rename
		changes := []Change{
			{filepath.Join(dir, "a"), []byte("old\n"), []byte("new")},
			{filepath.Join(dir, "sub", "dir", "b"), nil, []byte("new")},
			{last, []byte("old\n"), []byte("new")},
		}
		switch trouble {
		case "edited meanwhile":
			trytest.Write(t, last, "edited")
		case "read-only":
			if err := os.Chmod(last, 0o444); err != nil {
				t.Fatal(err)
			}
		case "disk failed":
			rename = func(from, to string) error {
				if filepath.Base(to) == "z" {
					return errors.New(trouble)
				}
				return os.Rename(from, to)
			}
		}
		want := trytest.Snapshot(t, dir)
		if trouble == "" {
			maps.Copy(want, map[string]string{"a": "new", "sub": "", "sub/dir": "", "sub/dir/b": "new", "z": "new"})
		}
		if err := write(changes, rename); (err == nil) != (trouble == "") || !strings.Contains(fmt.Sprint(err), trouble) {
			t.Errorf("%q: error %v", trouble, err)
		}
		if got := trytest.Snapshot(t, dir); !maps.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", trouble, got, want)
		}
	}
}
