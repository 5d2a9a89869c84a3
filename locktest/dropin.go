package locktest

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"sync"
)

// This file checks the ways in which a lock stands in for package sync's.

func checkZeroValue(p *probe) {
	if p.lockType.Kind() != reflect.Pointer {
		p.failf("%v is not a pointer, so its zero value cannot be a lock; if so meant, pass locktest.NoZeroValue", p.lockType)
	}
	// Each method in turn is the first to be called.
	firstCalls := []func(side) bool{
		func(s side) bool { s.Lock(); return true },
		side.TryLock,
		func(s side) bool { return p.acquire(p.t.Context(), s) },
	}
	for _, first := range firstCalls {
		for i := range p.sides() {
			p.subject = p.wrap(reflect.New(p.lockType.Elem()).Interface().(Locker))
			p.expect("the zero value to be unlocked (if it is not meant to be, pass locktest.NoZeroValue)")
			s := p.sides()[i]
			if !first(s) {
				p.failf("the zero value refused Try%s", s.name())
			}
			s.Unlock()
			p.mustBeFree("on the zero value")
		}
	}
}

func checkCopyIsFlagged(p *probe) {
	if p.lockType.Kind() == reflect.Pointer && !vetFlagsCopy(p.lockType.Elem()) {
		p.failf("go vet would not flag a copy of %v: make it a struct", p.lockType.Elem())
	}
}

// vetFlagsCopy follows the rule of vet's copylocks: a struct that is a lock only
// through a pointer, or anything that contains one.
func vetFlagsCopy(t reflect.Type) bool {
	for t.Kind() == reflect.Array {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return false
	}
	locker := reflect.TypeFor[sync.Locker]()
	if reflect.PointerTo(t).Implements(locker) && !t.Implements(locker) {
		return true
	}
	for field := range t.Fields() {
		if vetFlagsCopy(field.Type) {
			return true
		}
	}
	return false
}

func checkCond(p *probe) {
	const players = 3
	turn, turns := 0, players*p.repeats(40)
	writers := sync.NewCond(p.write.Locker)
	readers := writers
	if p.readers {
		readers = sync.NewCond(p.write.Locker.(RWLocker).RLocker())
	}
	p.expect("goroutines to take turns through a sync.Cond")
	spectator := p.start(func() {
		readers.L.Lock()
		defer readers.L.Unlock()
		for turn < turns {
			readers.Wait()
		}
	})
	p.together(players, func(player int) {
		for mine := player; mine < turns; mine += players {
			p.write.Lock()
			for turn != mine {
				writers.Wait()
			}
			turn++
			p.write.Unlock()
			writers.Broadcast()
			readers.Broadcast()
		}
	})
	p.join(spectator)
	p.mustBeFree("after use with a sync.Cond")
}

func checkReleaseByAnother(p *probe) {
	for holder, waiter := range p.conflicts {
		p.join(p.start(holder.Lock))
		next := p.enqueue(waiter.Lock)
		p.expect("%s after another goroutine released the lock", waiter.name())
		p.join(p.start(holder.Unlock), next)
		waiter.Unlock()
		p.mustBeFree("after another goroutine released it")
	}
}

func checkTryLock(p *probe) {
	for holder, waiter := range p.conflicts {
		tryInVain := func() {
			p.expect("Try%s to fail without waiting", waiter.name())
			for range p.repeats(300) {
				if waiter.TryLock() {
					p.failf("Try%s succeeded during %s", waiter.name(), holder.name())
				}
			}
		}
		holder.Lock()
		tryInVain()
		if holder.shared {
			if !holder.TryLock() {
				p.failf("a failed TryLock keeps readers out")
			}
			holder.Unlock()
		}
		next := p.enqueue(waiter.visit)
		tryInVain()
		holder.Unlock()
		p.expect("a waiter to get the lock after Try%s had failed", waiter.name())
		p.join(next)
		p.mustBeFree("after Try" + waiter.name() + " had failed")
	}
}

func checkBadUnlock(p *probe) { p.releaseBadly(p.write, p.read, "Unlock") }

func checkBadRUnlock(p *probe) {
	runtime.GOMAXPROCS(1) // or readers collide, and a lock that stripes then cannot tell
	p.releaseBadly(p.read, p.write, "RUnlock")
}

// releaseBadly releases s on a new lock, on one that has been fought over, and
// on one that is held from the other side.
func (p *probe) releaseBadly(s, other side, method string) {
	p.mustPanic(s.Unlock, method+" of a new lock")
	p.mustBeFree("after a bad " + method)

	p.write.Lock()
	quitter := p.enqueueQuitter(s)
	p.dismiss(quitter)
	p.write.Unlock()
	p.mustPanic(s.Unlock, method+" of a lock whose last waiter gave up")
	p.mustBeFree("after a bad " + method)

	p.mix(new(ledger), 4, p.repeats(100), p.yield)
	p.mustPanic(s.Unlock, method+" of a free lock")
	if p.readers {
		other.Lock()
		p.mustPanic(s.Unlock, method+" during "+other.name())
		other.Unlock()
	}
	p.mix(new(ledger), 4, p.repeats(100), p.yield)
	p.mustBeFree("after a bad " + method)
}

func (p *probe) mustPanic(f func(), what string) {
	p.expect("%s to panic", what)
	defer func() {
		r := recover()
		if r == nil {
			p.failf("%s did not panic", what)
		}
		if message, name := fmt.Sprint(r), p.nameInPanics(); !strings.Contains(message, name) {
			p.failf("%s panicked with %q, which does not name %s", what, message, name)
		}
	}()
	f()
}

func (s *lockSuite) nameInPanics() string {
	if s.typeName != "" {
		return s.typeName
	}
	t := s.lockType
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	name, _, _ := strings.Cut(t.Name(), "[") // without type arguments
	return name
}
