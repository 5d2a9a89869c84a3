package numa_test

import (
	"io/fs"
	"strings"
	"testing/fstest"
)

const system = "sys/devices/system/"

// files maps names below sys/devices/system to contents.
type files map[string]string

func (f files) root() fstest.MapFS {
	root := fstest.MapFS{}
	for name, content := range f {
		root[system+name] = &fstest.MapFile{Data: []byte(content)}
	}
	return root
}

// forbidding refuses to open the names that contain part.
type forbidding struct {
	root fs.FS
	part string
}

func (f forbidding) Open(name string) (fs.File, error) {
	if strings.Contains(name, f.part) {
		return nil, fs.ErrPermission
	}
	return f.root.Open(name)
}

// span returns the numbers from first to last.
func span(first, last int) (numbers []int) {
	for n := first; n <= last; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}
