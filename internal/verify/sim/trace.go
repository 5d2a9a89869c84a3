//go:build lockkit_explore

package sim

import (
	"fmt"
	"path"
	"reflect"
	"runtime"
	"strings"
)

// trace records an access. Addresses get short names in order of appearance, so
// that a replay prints the same text.
func trace[T comparable](m *machine, op string, p *T, old, now T) {
	if !m.Config.Trace || m.mode == observing || address(p) == address(&m.Cores) {
		return
	}
	event := fmt.Sprintf("%s @%d = %s", op, m.name(address(p)), m.show(old))
	if now != old {
		event += " -> " + m.show(now)
	}
	m.note(event)
}

func (m *machine) name(p address) int {
	if m.names == nil {
		m.names = map[address]int{}
	}
	if m.names[p] == 0 {
		m.names[p] = len(m.names) + 1
	}
	return m.names[p]
}

func (m *machine) show(value any) string {
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.Pointer && v.IsNil():
		return "nil"
	case v.Kind() == reflect.Pointer:
		return fmt.Sprintf("@%d", m.name(v.UnsafePointer()))
	case v.CanUint() && v.Uint() > 0xff:
		return fmt.Sprintf("%#x", value)
	}
	return fmt.Sprint(value)
}

// Note adds a line to the trace.
func Note(event string) { active.note(event) }

func (m *machine) note(event string) {
	if m.Config.Trace {
		m.Result.Trace = append(m.Result.Trace, fmt.Sprintf("g%d  %-36s %s", m.current.id, event, caller()))
	}
}

func (m *machine) locate(t *thread) {
	if m.Config.Trace {
		t.where = caller()
	}
}

// whereabouts lists the goroutines that are waiting.
func (m *machine) whereabouts() string {
	var b strings.Builder
	for _, t := range m.threads {
		if !t.done && t.where != "" && (t.until != nil || t.dozing) {
			fmt.Fprintf(&b, "\n  g%d waits in %s", t.id, t.where)
		}
	}
	return b.String()
}

// caller names the innermost function above the hooks and, if that is part of
// package park, the algorithm that called it.
func caller() string {
	pcs := make([]uintptr, 32)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs)])
	var inner string
	for f, more := frames.Next(); more; f, more = frames.Next() {
		function, _, _ := strings.Cut(f.Function, "[")
		function = path.Base(function) + f.Function[max(strings.LastIndex(f.Function, "]")+1, len(function)):]
		place := fmt.Sprintf("%s (%s:%d)", function, path.Base(f.File), f.Line)
		switch pkg, _, _ := strings.Cut(function, "."); {
		case pkg == "sim" || pkg == "atomics" || pkg == "race" || pkg == "rt" || pkg == "iter" || pkg == "runtime":
		case pkg != "wait" && pkg != "park" && pkg != "table":
			return inner + place
		case inner == "" && pkg != "table" && !strings.HasSuffix(f.File, "explore.go"):
			inner = place + " from "
		}
	}
	return strings.TrimSuffix(inner, " from ")
}
