// Package trytest sets up users' modules for the tests of "lockkit try".
package trytest

import (
	"archive/zip"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/lockkit/lockkit/internal/race"
)

// NeedGo skips a test that runs the go command where that is slow or impossible,
// and otherwise keeps the command off the network and free of the caller's settings.
func NeedGo(t *testing.T) {
	t.Helper()
	if testing.Short() || race.Enabled {
		t.Skip("runs the go command")
	}
	t.Setenv("GOPROXY", "off")
	// Every trial compiles the library anew, which is most of what these tests cost.
	t.Setenv("GOFLAGS", "-buildvcs=false '-gcflags=lockkit.invalid/...=-N -l -dwarf=false'")
	t.Setenv("GOGC", "800")
	t.Setenv("GOWORK", "")
	t.Setenv("GOTOOLCHAIN", "local")
}

// Extract writes the files of a txtar archive to a new directory, whose name has a space.
func Extract(t *testing.T, archive string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "my project")
	for _, f := range txtar.Parse([]byte(archive)).Files {
		Write(t, filepath.Join(dir, f.Name), string(f.Data))
	}
	return dir
}

// Write writes a file, and makes its directory.
func Write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// Read returns a file's text.
func Read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Snapshot returns everything under dir, by its slash-separated path there.
func Snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if files[name] = ""; err == nil && !entry.IsDir() {
			files[name] = Read(t, filepath.Join(dir, name))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// Run runs a program that must succeed, and skips the test if it is not installed.
func Run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skip(err)
	}
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
	return string(out)
}

// Publish serves the files of a txtar archive as version v1.0.0 of a module, from a
// proxy on disk to a new module cache, whose directory it returns.
func Publish(t *testing.T, modulePath, archive string) (cache string) {
	t.Helper()
	return PublishAll(t, map[string]string{modulePath + "@v1.0.0": archive})
}

// PublishAll is [Publish] for several archives, by path@version.
func PublishAll(t *testing.T, archives map[string]string) (cache string) {
	t.Helper()
	proxy, cache := t.TempDir(), t.TempDir()
	for module, archive := range archives {
		modulePath, version, _ := strings.Cut(module, "@")
		var zipped strings.Builder
		files := zip.NewWriter(&zipped)
		goMod := "module " + modulePath + "\n"
		for _, f := range txtar.Parse([]byte(archive)).Files {
			if f.Name == "go.mod" {
				goMod = string(f.Data)
			}
			w, err := files.Create(module + "/" + f.Name)
			if err == nil {
				_, err = w.Write(f.Data)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		if err := files.Close(); err != nil {
			t.Fatal(err)
		}
		for ext, text := range map[string]string{".zip": zipped.String(), ".mod": goMod, ".info": `{"Version":"` + version + `"}`} {
			Write(t, filepath.Join(proxy, modulePath, "@v", version+ext), text)
		}
	}
	t.Setenv("GOPROXY", "file:///"+strings.TrimPrefix(filepath.ToSlash(proxy), "/"))
	t.Setenv("GOMODCACHE", cache)
	t.Setenv("GOSUMDB", "off")
	t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -modcacherw")
	return cache
}
