package nonblocking

import (
	"slices"
	"strconv"
	"strings"
)

// A call is one operation on any of the objects: one that hands in a letter, or
// one that only takes something out.
type call struct {
	party  int
	put    bool
	letter string
}

// An object performs calls, and spells its results as strings.
type object func(call) string

// A subject is an object beside its sequential specification.
type subject struct {
	name    string
	parties int // if it allows only one number
	// build makes the object as small as it goes, so that short runs reach its
	// rare paths. Callbacks call pause, where the caller may be descheduled.
	build func(parties int, pause func()) object
	// spec returns the state after a call, and its result.
	spec func(state string, c call) (next, result string)
	// start returns the first state. If it is nil, that is "".
	start func(parties int) string
}

var subjects = []subject{
	{name: "Stack", spec: stackSpec, build: func(int, func()) object {
		var s Stack[string]
		return container(func(c call) { s.Push(c.letter) }, func(call) (string, bool) { return s.Pop() })
	}},
	{name: "RecyclingStack", spec: stackSpec, build: func(parties int, _ func()) object {
		return recyclingObject(eagerStack(parties))
	}},
	{name: "Queue", spec: queueSpec, build: func(int, func()) object {
		var q Queue[string]
		return container(func(c call) { q.Enqueue(c.letter) }, func(call) (string, bool) { return q.Dequeue() })
	}},
	{name: "Log", spec: logSpec, build: logObject((*Log[string]).Append)},
	{name: "LogByCAS", spec: logSpec, build: logObject((*Log[string]).appendByCAS)},
	{name: "Universal", spec: transcriptSpec, build: func(parties int, pause func()) object {
		return universalObject(NewUniversal(parties, newTranscript, transcribe(pause)))
	}},
	{name: "LockFreeUniversal", spec: transcriptSpec, build: func(parties int, pause func()) object {
		return universalObject(universalOn(newLog[loggedOp[string]](parties, 1), newTranscript, transcribe(pause)))
	}},
	{name: "Consensus", spec: consensusSpec, build: func(int, func()) object {
		var agreed Consensus[string]
		return func(c call) string {
			if c.put {
				return agreed.Decide(c.letter)
			}
			return orNone(agreed.Decision())
		}
	}},
	{
		name: "PairConsensus", parties: 2,
		spec: func(state string, c call) (string, string) {
			c.put = true
			return consensusSpec(state, c)
		},
		build: func(int, func()) object {
			var agreed PairConsensus[string]
			return func(c call) string { return agreed.Decide(c.party, c.letter) }
		},
	},
	{name: "History", spec: historySpec, start: func(int) string { return "-" }, build: historyObject},
	{name: "WriteAndFArray", spec: writeAndFSpec, start: blanks, build: func(parties int, pause func()) object {
		a := NewWriteAndFArray(parties, "-", concat(pause))
		return func(c call) string {
			if c.put {
				return a.WriteAndF(c.party, c.letter)
			}
			return a.Read()
		}
	}},
	{name: "FArray", spec: arraySpec, start: blanks, build: func(parties int, pause func()) object {
		a := NewFArray(parties, "-", concat(pause))
		return container(func(c call) { a.Write(c.element(parties), c.letter) }, func(call) (string, bool) { return a.Read(), true })
	}},
	{name: "Snapshot", spec: arraySpec, start: blanks, build: func(parties int, _ func()) object {
		s := NewSnapshot[byte](parties)
		return container(func(c call) { s.Update(c.element(parties), c.letter[0]) }, func(call) (string, bool) {
			return strings.ReplaceAll(string(s.Scan()), "\x00", "-"), true
		})
	}},
	{name: "FetchAndAdd", spec: counterSpec, start: func(int) string { return "0" }, build: func(parties int, _ func()) object {
		counter := NewFetchAndAdd(parties)
		return func(c call) string {
			if c.put {
				return strconv.FormatInt(counter.Add(c.party, c.delta()), 10)
			}
			return strconv.FormatInt(counter.Load(), 10)
		}
	}},
}

func subjectNamed(name string) subject {
	return subjects[slices.IndexFunc(subjects, func(s subject) bool { return s.name == name })]
}

// element is not the party's own, so that writers meet on one element.
func (c call) element(n int) int { return int(c.letter[0]) / 2 % n }

func (c call) delta() int64 { return int64(c.letter[0]) - 'K' }

const none = "none"

func orNone(v string, ok bool) string {
	if !ok {
		return none + v
	}
	return v
}

func container(put func(call), take func(call) (string, bool)) object {
	return func(c call) string {
		if c.put {
			put(c)
			return ""
		}
		return orNone(take(c))
	}
}

// eagerStack reuses a node as soon as the hazard pointers allow.
func eagerStack(parties int) *RecyclingStack[string] {
	s := NewRecyclingStack[string](parties)
	s.hazards.batch = 1
	return s
}

func recyclingObject(s *RecyclingStack[string]) object {
	return container(func(c call) { s.Push(c.party, c.letter) }, func(c call) (string, bool) { return s.Pop(c.party) })
}

func stackSpec(state string, c call) (string, string) {
	if c.put {
		return c.letter + state, ""
	}
	return queueSpec(state, c)
}

func queueSpec(state string, c call) (string, string) {
	switch {
	case c.put:
		return state + c.letter, ""
	case state == "":
		return "", none
	}
	return state[1:], state[:1]
}

func logObject(add func(*Log[string], int, string)) func(int, func()) object {
	return func(parties int, _ func()) object {
		l := newLog[string](parties, 1)
		readers, seen := make([]*LogReader[string], parties), make([]string, parties)
		for i := range readers {
			readers[i] = l.Reader()
		}
		return container(func(c call) { add(l, c.party, c.letter) }, func(c call) (string, bool) {
			seen[c.party] += strings.Join(readers[c.party].Next(), "")
			return seen[c.party], true
		})
	}
}

func logSpec(state string, c call) (string, string) {
	if c.put {
		return state + c.letter, ""
	}
	return state, state
}

// universal is what the two constructions have in common.
type universal[Op, R any] interface {
	Apply(party int, op Op) R
	CatchUp(party int)
	Leave(party int)
}

func newTranscript() *string { return new(string) }

// transcribe returns every operation so far, so any disagreement shows.
func transcribe(pause func()) func(*string, string) string {
	return func(s *string, letter string) string {
		pause()
		*s += letter
		return *s
	}
}

func universalObject(u universal[string, string]) object {
	return func(c call) string {
		if c.put {
			return u.Apply(c.party, c.letter)
		}
		u.CatchUp(c.party)
		return ""
	}
}

func transcriptSpec(state string, c call) (string, string) {
	if c.put {
		return state + c.letter, state + c.letter
	}
	return state, ""
}

func consensusSpec(state string, c call) (string, string) {
	if state == "" && c.put {
		state = c.letter
	}
	return state, orNone(state, state != "")
}

const historySize = 2

// version is the one that a call on a History asks for: 1 to 4.
func (c call) version() uint64 { return uint64(c.letter[0]-'A')%4 + 1 }

func historyObject(int, func()) object {
	h := NewHistory(historySize, "-")
	return func(c call) string {
		switch {
		case c.put:
			return strconv.FormatBool(h.Publish(c.version(), c.letter))
		case c.version() < 4:
			return orNone(h.Get(c.version()))
		}
		version, v := h.Current()
		return strconv.FormatUint(version, 10) + v
	}
}

// historySpec keeps a letter for each version.
func historySpec(state string, c call) (string, string) {
	current, asked := len(state)-1, int(c.version())
	switch {
	case c.put && asked == current+1:
		return state + c.letter, "true"
	case c.put:
		return state, "false"
	case asked == 4:
		return state, strconv.Itoa(current) + state[current:]
	case asked > current || asked <= current-historySize:
		return state, none
	}
	return state, state[asked : asked+1]
}

func blanks(parties int) string { return strings.Repeat("-", parties) }

// concat is associative and as far from commutative as can be.
func concat(pause func()) func(a, b string) string {
	return func(a, b string) string {
		pause()
		return a + b
	}
}

func writeAndFSpec(state string, c call) (string, string) {
	if c.put {
		state = state[:c.party] + c.letter + state[c.party+1:]
	}
	return state, state
}

func arraySpec(state string, c call) (string, string) {
	if !c.put {
		return state, state
	}
	c.party = c.element(len(state))
	next, _ := writeAndFSpec(state, c)
	return next, ""
}

func counterSpec(state string, c call) (string, string) {
	if !c.put {
		return state, state
	}
	old, _ := strconv.ParseInt(state, 10, 64)
	return strconv.FormatInt(old+c.delta(), 10), state
}
