// Package finding is what the deadlock checker reports, and how it is told what to
// report. A checked program and the lockkit command share it.
package finding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
)

// The environment variables that a checked program reads.
const (
	EnvWait   = "LOCKKIT_CHECK_WAIT"   // how long a wait for a lock may take
	EnvIgnore = "LOCKKIT_CHECK_IGNORE" // comma-separated names; see [Finding.Matches]
	EnvHalt   = "LOCKKIT_CHECK_HALT"   // what ends the program: "never", "wait" or "any"
	EnvLog    = "LOCKKIT_CHECK_LOG"    // a file that gets lines of JSON, in place of standard error
)

const (
	// DefaultWait is the limit on waiting unless [EnvWait] sets one.
	DefaultWait = 10 * time.Second
	// MinWait is the lowest limit.
	MinWait = time.Millisecond
	// ExitStatus is that of a program that ends because of a finding.
	ExitStatus = 3
)

// A Kind is a kind of finding.
type Kind string

// The kinds.
const (
	Cycle      Kind = "cycle"
	SecondRead Kind = "second-read"
	LongWait   Kind = "long-wait"
	Limit      Kind = "limit" // no deadlock: the checker says what it may have missed
)

// A Finding is one way to deadlock.
type Finding struct {
	Kind    Kind     `json:"kind"`
	Locks   []string `json:"locks,omitempty"` // the distinct names, sorted
	Steps   []Step   `json:"steps,omitempty"`
	Summary string   `json:"summary"`
}

// A Step is one goroutine's part in a finding.
type Step struct {
	Goroutine uint64       `json:"goroutine"`
	Finished  bool         `json:"finished,omitempty"` // known only of a long wait
	Holds     *Acquisition `json:"holds,omitempty"`
	Wants     *Acquisition `json:"wants,omitempty"`
}

// An Acquisition is a call that takes a lock.
type Acquisition struct {
	Lock     string  `json:"lock"`
	Instance int     `json:"instance,omitempty"` // from 1, if the finding has several locks of this name
	Read     bool    `json:"read,omitempty"`
	Stack    []Frame `json:"stack"` // from the user's innermost call outwards
}

// A Frame is a call in the user's source.
type Frame struct {
	Function string `json:"function"`
	File     string `json:"file"`
	Line     int    `json:"line"`
}

// Name tells a's lock from the others of its finding.
func (a *Acquisition) Name() string {
	if a.Instance == 0 {
		return a.Lock
	}
	return fmt.Sprintf("%s#%d", a.Lock, a.Instance)
}

// Key is the same for two findings that differ only in instances, goroutines, callers
// or the step that comes first.
func (f Finding) Key() string {
	parts := []string{string(f.Kind)}
	for _, s := range f.Steps {
		parts = append(parts, s.Holds.place()+" "+s.Wants.place())
	}
	if f.Kind == Limit {
		parts = append(parts, f.Summary)
	}
	slices.Sort(parts)
	return strings.Join(slices.Compact(parts), "\n")
}

func (a *Acquisition) place() string {
	if a == nil || len(a.Stack) == 0 {
		return ""
	}
	return fmt.Sprintf("%s %s:%d", a.Lock, a.Stack[0].File, a.Stack[0].Line)
}

// Matches reports whether name, which is a lock's or several joined by "+", names
// only locks of f. As in "cache.Cache.mu", a lock's name may follow its package's.
func (f Finding) Matches(name string) bool {
	for part := range strings.SplitSeq(name, "+") {
		if !slices.ContainsFunc(f.Steps, func(s Step) bool { return s.Holds.Named(part) || s.Wants.Named(part) }) {
			return false
		}
	}
	return true
}

// Named reports whether name is that of a's lock.
func (a *Acquisition) Named(name string) bool {
	name = strings.TrimSpace(name)
	if a == nil || len(a.Stack) == 0 {
		return a != nil && a.Lock == name
	}
	function := a.Stack[0].Function
	base := strings.LastIndex(function, "/") + 1
	pkg, _, _ := strings.Cut(function[base:], ".")
	return name == a.Lock || name == pkg+"."+a.Lock || name == function[:base]+pkg+"."+a.Lock
}

const rule = "==================\n"

// String lays f out as the race detector does its reports.
func (f Finding) String() string {
	if f.Kind == Limit {
		return "lockkit: " + f.Summary + "\n"
	}
	title, holds, wants := "POTENTIAL DEADLOCK", "held", "took"
	if f.Kind == LongWait {
		title, holds, wants = "DEADLOCK OR LONG WAIT", "holds", "waits for"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%sWARNING: %s\n%s\n", rule, title, f.Summary)
	for _, s := range f.Steps {
		who := fmt.Sprint("\nGoroutine ", s.Goroutine)
		if s.Finished {
			who += " (finished)"
		}
		if s.Holds != nil {
			s.Holds.write(&b, who+" "+holds, "since")
			who = ""
		}
		if s.Wants != nil {
			s.Wants.write(&b, cmp.Or(who, "and")+" "+wants, "at")
		}
	}
	fmt.Fprintf(&b, "\nTo accept this, ignore %s\n%s", strings.Join(f.Locks, "+"), rule)
	return b.String()
}

func (a *Acquisition) write(b *strings.Builder, clause, preposition string) {
	if a.Read {
		preposition = "for reading " + preposition
	}
	fmt.Fprintf(b, "%s %s %s:\n", clause, a.Name(), preposition)
	for _, f := range a.Stack {
		fmt.Fprintf(b, "  %s()\n      %s:%d\n", f.Function, f.File, f.Line)
	}
}
