package workspace

import (
	"regexp"
	"slices"
	"strings"
)

// A goFlag is one flag of the go command, as -name or -name=value.
type goFlag string

func (f goFlag) name() string {
	name, _, _ := strings.Cut(strings.TrimLeft(string(f), "-"), "=")
	return strings.TrimPrefix(name, "test.")
}

func (f goFlag) value() string {
	if _, value, ok := strings.Cut(string(f), "="); ok {
		return value
	}
	return "true"
}

var goFlagsField = regexp.MustCompile(`'([^']*)'|"([^"]*)"|(\S+)`)

// splitGoFlags reads GOFLAGS as the go command does: quotes go around a whole flag.
func splitGoFlags(s string) (flags []goFlag) {
	for _, m := range goFlagsField.FindAllStringSubmatch(s, -1) {
		flags = append(flags, goFlag(m[1]+m[2]+m[3]))
	}
	return flags
}

func (f goFlag) quoted() string {
	switch {
	case !strings.ContainsAny(string(f), " \t\r\n"):
		return string(f)
	case strings.Contains(string(f), "'"):
		return `"` + string(f) + `"`
	}
	return "'" + string(f) + "'"
}

// withheld are the flags that the go command must not see. They change what it
// prints, where it writes or whether it builds at all. The cover tool ignores
// overlays, so under coverage no lock would be swapped. A -modfile is copied.
var withheld = []string{
	"json", "n", "x", "v", "work", "o", "c", "f", "m", "u", "e", "find", "changed", "w",
	"cover", "covermode", "coverpkg", "coverprofile", "modfile",
}

// forTests are the flags that go test would hand to a test binary, and that leave
// the number of runs and the form of the output alone.
var forTests = []string{"short", "run", "skip", "parallel", "shuffle", "benchmem", "fullpath"}

// Flag returns the value that the user gave a flag of the go command, on our command
// line or in GOFLAGS.
func (w *Workspace) Flag(name string) (value string) {
	for _, f := range w.userFlags {
		if f.name() == name {
			value = f.value()
		}
	}
	return value
}

// passFlags hands on GOFLAGS and the given build flags, less those withheld.
func (w *Workspace) passFlags(buildFlags []string) {
	kept := []string{"-cover=false"} // an empty GOFLAGS would bring back that of "go env -w"
	for _, f := range splitGoFlags(w.Go.GOFLAGS) {
		if !slices.Contains(withheld, f.name()) {
			kept = append(kept, f.quoted())
		}
		w.userFlags = append(w.userFlags, f)
	}
	w.Env = append(w.Env, "GOFLAGS="+strings.Join(kept, " "))
	for _, f := range buildFlags {
		if !slices.Contains(withheld, goFlag(f).name()) {
			w.Flags = append(w.Flags, f)
		}
		w.userFlags = append(w.userFlags, goFlag(f))
	}
}

// TestFlags returns the arguments that GOFLAGS asks go test to give a test binary.
func (w *Workspace) TestFlags() (args []string) {
	for _, name := range forTests {
		if value := w.Flag(name); value != "" {
			args = append(args, "-test."+name+"="+value)
		}
	}
	return args
}
