package lockcheck

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/lockkit/lockkit/internal/lockcheck/caller"
	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

// Results are copies of what an operation has found. They belong to its goroutine,
// which publishes them once it holds none of the checker's mutexes.
type results struct {
	cycles []cycle
	stalls [][]step
	limits limit
}

type step struct {
	goroutine    uint64
	holds, wants use
}

type use struct {
	lock uint64 // 0 for none
	name string
	mode Mode
	at   caller.Stack
}

//go:norace
func (l *lock) use(mode Mode, at caller.Stack) use { return use{l.id, l.name, mode, at} }

// A limit is a set of the bounds on the checker's work.
type limit uint8

const (
	depthLimit limit = 1 << iota
	edgeLimit
	variantLimit
	routeLimit
	detourLimit
)

var limitTexts = [...]string{
	fmt.Sprintf("a goroutine holds more than %d locks; only its oldest and newest %d are ordered before the next", maxDepth, maxDepth/2),
	fmt.Sprintf("there are %d orders among live locks; further ones are not checked", maxEdges),
	fmt.Sprintf("two locks are nested under more than %d sets of outer locks; a cycle through them may be missed", maxVariants),
	fmt.Sprintf("a lock is reached under more than %d sets of outer locks; a cycle through it may be missed", maxRoutes),
	fmt.Sprintf("an order closes more than %d accepted cycles; another through it may be missed", maxDetours),
}

// reach notes that l has been reached. The graph is locked.
//
//go:norace
func (r *results) reach(l limit) {
	r.limits |= l &^ graph.reached
	graph.reached |= l
}

// output orders the goroutines that report, as printing anything does.
var output = struct {
	sync.Mutex
	seen    map[string]bool
	sources sources
	write   func(finding.Finding)
}{seen: map[string]bool{}, write: write}

func (r results) publish() {
	if r.cycles == nil && r.stalls == nil && r.limits == 0 {
		return
	}
	output.Lock()
	defer output.Unlock()
	var findings []finding.Finding
	for i := 0; i < len(r.cycles); i++ { // which may grow
		f := describeCycle(r.cycles[i].steps)
		if accepted := slices.IndexFunc(settings.ignore, f.Matches); accepted >= 0 {
			r.searchRound(r.cycles[i], f, settings.ignore[accepted])
		}
		findings = append(findings, f)
	}
	for i, text := range limitTexts {
		if r.limits&(1<<i) != 0 {
			findings = append(findings, finding.Finding{Kind: finding.Limit, Summary: "the deadlock checker has reached a limit: " + text})
		}
	}
	if r.stalls != nil {
		dump := allGoroutines()
		for _, steps := range r.stalls {
			findings = append(findings, describeStall(steps, dump))
		}
	}
	halt := false
	for _, f := range findings {
		if key := f.Key(); !output.seen[key] && !slices.ContainsFunc(settings.ignore, f.Matches) {
			output.seen[key] = true
			output.write(f)
			halt = halt || settings.halts(f.Kind)
		}
	}
	if halt {
		os.Exit(finding.ExitStatus)
	}
}

// stderr stays what it was at the start, as for the runtime's own reports.
var stderr = os.Stderr

func write(f finding.Finding) {
	if settings.log != "" {
		err := appendJSON(settings.log, f)
		if err == nil {
			return
		}
		fmt.Fprintf(stderr, "lockkit: %s: %v\n", finding.EnvLog, err)
	}
	fmt.Fprint(stderr, f)
}

func appendJSON(path string, f finding.Finding) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(json.NewEncoder(file).Encode(f), file.Close())
}

// resolve turns addresses into names and places.
func resolve(kind finding.Kind, steps []step) finding.Finding {
	f := finding.Finding{Kind: kind}
	var ids []uint64
	uses, names := map[uint64][]*finding.Acquisition{}, map[uint64]name{}
	acquisition := func(u use, at site) *finding.Acquisition {
		if u.lock == 0 {
			return nil
		}
		a := &finding.Acquisition{Read: u.mode == Read, Stack: at.stack}
		if uses[u.lock] = append(uses[u.lock], a); len(uses[u.lock]) == 1 {
			ids = append(ids, u.lock)
		}
		names[u.lock] = names[u.lock].and(output.sources.name(u.name, at))
		return a
	}
	for _, s := range steps {
		holds, wants := siteOf(s.holds.at), siteOf(s.wants.at)
		if holds.stack != nil && wants.stack != nil && holds.stack[0] == wants.stack[0] {
			holds.notLast, wants.notFirst = true, true
		}
		f.Steps = append(f.Steps, finding.Step{Goroutine: s.goroutine, Holds: acquisition(s.holds, holds), Wants: acquisition(s.wants, wants)})
	}
	namesakes, numbered := map[string]int{}, map[string]int{}
	for _, n := range names {
		if namesakes[n.text]++; namesakes[n.text] == 1 {
			f.Locks = append(f.Locks, n.text)
		}
	}
	slices.Sort(f.Locks)
	for _, id := range ids {
		text := names[id].text
		if namesakes[text] > 1 {
			numbered[text]++
		}
		for _, a := range uses[id] {
			a.Lock, a.Instance = text, numbered[text]
		}
	}
	return f
}

// maxClauses is how many steps of a cycle its summary spells out.
const maxClauses = 6

func describeCycle(steps []step) finding.Finding {
	f := resolve(finding.Cycle, steps)
	if len(steps) == 2 && steps[1].holds.lock == 0 {
		f.Kind = finding.SecondRead
		f.Summary = fmt.Sprintf("A goroutine takes a second read lock on %s. A writer that arrives between the two "+
			"waits for the first and holds back the second, so both wait for ever.", f.Steps[0].Wants.Name())
		return f
	}
	var clauses []string
	for _, s := range f.Steps[:min(len(steps), maxClauses)] {
		if s.Holds == nil {
			clauses = append(clauses, "waits to write "+s.Wants.Name()+" and so holds back its readers")
		} else {
			clauses = append(clauses, "holds "+s.Holds.Name()+" and wants "+s.Wants.Name())
		}
	}
	if len(steps) > maxClauses {
		clauses[maxClauses-1] = fmt.Sprintf("does likewise at each of %d more steps", len(steps)-maxClauses+1)
	}
	f.Summary = "The order of these locks has a cycle. If one goroutine " + strings.Join(clauses, ", while another ") + ", they wait for ever."
	return f
}

func describeStall(steps []step, dump []byte) finding.Finding {
	f := resolve(finding.LongWait, steps)
	first, cause := f.Steps[0], ""
	for i, s := range f.Steps {
		f.Steps[i].Finished = !bytes.Contains(dump, fmt.Appendf(nil, "\ngoroutine %d ", s.Goroutine))
		if cause != "" || steps[i].holds.lock != steps[0].wants.lock {
			continue
		}
		switch cause = fmt.Sprintf(", which goroutine %d holds", s.Goroutine); {
		case i == 0:
			cause = ", which it holds itself"
		case f.Steps[i].Finished:
			cause = fmt.Sprintf(", which goroutine %d still held when it finished", s.Goroutine)
		case s.Wants != nil:
			cause += " while it waits for " + s.Wants.Name()
		}
	}
	f.Summary = fmt.Sprintf("Goroutine %d has waited more than %v for %s%s.",
		first.Goroutine, settings.wait, first.Wants.Name(), cmp.Or(cause, ", whose holder is not known"))
	return f
}

// allGoroutines returns a dump in which a newline precedes each.
func allGoroutines() []byte {
	for size := 1 << 16; ; size *= 4 {
		dump := make([]byte, size)
		dump[0] = '\n'
		if n := 1 + runtime.Stack(dump[1:], true); n < size {
			return dump[:n]
		}
	}
}
