package patch

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Write makes all the changes or none. It refuses if a file is read-only, or is no
// longer as its change expects.
func Write(changes []Change) error { return write(changes, os.Rename) }

// A transaction knows how to take back what it has done.
type transaction struct {
	undo []func() error
	temp []string
}

func write(changes []Change, rename func(from, to string) error) error {
	var t transaction
	err := t.run(changes, rename)
	var undoErr error
	if err != nil {
		for _, undo := range slices.Backward(t.undo) {
			undoErr = errors.Join(undoErr, undo())
		}
	}
	if undoErr != nil { // the copies stay
		return fmt.Errorf("%w; and restoring the files from their .lockkit-* copies failed: %w", err, undoErr)
	}
	for _, path := range t.temp {
		_ = os.Remove(path) // most have been renamed
	}
	if err != nil {
		return fmt.Errorf("no file was changed: %w", err)
	}
	return nil
}

// run writes everything beside its target first, so that only renames remain.
func (t *transaction) run(changes []Change, rename func(from, to string) error) error {
	type move struct{ target, changed, original string }
	moves := make([]move, len(changes))
	for i, c := range changes {
		target, mode, err := t.prepare(c)
		if err != nil {
			return err
		}
		moves[i].target = target
		if moves[i].changed, err = t.stage(target, c.New, mode); err == nil && c.Old != nil {
			moves[i].original, err = t.stage(target, c.Old, mode)
		}
		if err != nil {
			return err
		}
	}
	for _, m := range moves {
		if err := rename(m.changed, m.target); err != nil {
			return err
		}
		t.undo = append(t.undo, func() error {
			if m.original == "" {
				return os.Remove(m.target)
			}
			return rename(m.original, m.target)
		})
	}
	return nil
}

// prepare checks that c can be made, and returns the file to replace and its mode.
func (t *transaction) prepare(c Change) (target string, mode fs.FileMode, err error) {
	if c.Old == nil {
		if _, err := os.Lstat(c.Path); err == nil {
			return "", 0, fmt.Errorf("%s exists already", c.Path)
		}
		return c.Path, 0o644, t.makeDir(filepath.Dir(c.Path))
	}
	if target, err = filepath.EvalSymlinks(c.Path); err != nil {
		return "", 0, err
	}
	info, err := os.Stat(target)
	if err != nil {
		return "", 0, err
	}
	if info.Mode()&0o200 == 0 {
		return "", 0, fmt.Errorf("%s is read-only", c.Path)
	}
	text, err := os.ReadFile(target)
	if err == nil && !bytes.Equal(text, c.Old) {
		err = fmt.Errorf("%s was edited meanwhile; run the command again", c.Path)
	}
	return target, info.Mode().Perm(), err
}

func (t *transaction) makeDir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := t.makeDir(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	t.undo = append(t.undo, func() error { return os.RemoveAll(dir) })
	return nil
}

func (t *transaction) stage(target string, text []byte, mode fs.FileMode) (string, error) {
	f, err := os.CreateTemp(filepath.Dir(target), ".lockkit-*")
	if err != nil {
		return "", err
	}
	t.temp = append(t.temp, f.Name())
	_, err = f.Write(text)
	return f.Name(), errors.Join(err, f.Chmod(mode), f.Sync(), f.Close())
}
