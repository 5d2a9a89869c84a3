package numa

import (
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strconv"
	"strings"
)

// maxFileSize has room for a list that names every CPU singly.
const maxFileSize = 128 << 10

// sysfs reads the kernel's files. One that cannot be read counts as absent, and so
// does a malformed one, the first of which is kept in err.
type sysfs struct {
	root fs.FS
	err  error
}

func (s *sysfs) reject(name string, cause error) {
	if s.err == nil {
		s.err = fmt.Errorf("lockkit: %s: %w", name, cause)
	}
}

func (s *sysfs) text(name string) (string, bool) {
	if s.err != nil {
		return "", false
	}
	f, err := s.root.Open(name)
	if err != nil {
		return "", false
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if err != nil {
		return "", false
	}
	if len(data) > maxFileSize {
		s.reject(name, fmt.Errorf("longer than the limit of %d bytes", maxFileSize))
		return "", false
	}
	// Some kernels end a file in a NUL, and a copy may have been through an editor.
	return strings.Trim(string(data), " \t\r\n\x00\ufeff"), true
}

// read parses the named file, and reports whether it is there and well formed.
func read[T any](s *sysfs, name string, parse func(string) (T, error)) (value T, ok bool) {
	text, ok := s.text(name)
	if !ok {
		return value, false
	}
	value, err := parse(text)
	if err != nil {
		s.reject(name, err)
	}
	return value, err == nil
}

// number reads a file that holds one number. An empty one counts as absent.
func (s *sysfs) number(name string) (n int, ok bool) {
	if text, _ := s.text(name); text == "" {
		return 0, false
	}
	return read(s, name, parseNumber)
}

// cpus reads a set of CPUs from its list or, on old kernels, from its mask.
func (s *sysfs) cpus(list, mask string) []int {
	cpus, _ := read(s, list, parseList)
	if len(cpus) == 0 {
		cpus, _ = read(s, mask, parseMask)
	}
	return cpus
}

// numbered returns, in ascending order, each n for which dir has an entry that is
// named prefix and then n.
func (s *sysfs) numbered(dir, prefix string) []int {
	entries, _ := fs.ReadDir(s.root, dir) // on failure, those that it could read
	var numbers []int
	for _, entry := range entries {
		digits, ok := strings.CutPrefix(entry.Name(), prefix)
		if !ok || digits == "" || strings.Trim(digits, "0123456789") != "" {
			continue
		}
		if n, err := parseNumber(digits); err != nil {
			s.reject(dir+"/"+entry.Name(), err)
		} else if strconv.Itoa(n) == digits {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers
}
