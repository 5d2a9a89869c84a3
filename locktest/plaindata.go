package locktest

import (
	"reflect"
	"runtime"
	"sync"
	"time"
)

// This file checks that a lock can be treated as data, as programs treat sync's.

func checkPlainData(p *probe) {
	if p.lockType.Kind() != reflect.Pointer {
		p.failf("%v is not a pointer", p.lockType)
	}
	lock, limit := p.lockType.Elem(), reflect.TypeFor[sync.Mutex]().Size()
	if p.readers {
		limit = reflect.TypeFor[sync.RWMutex]().Size()
	}
	if lock.Size() > limit || hasPointer(lock) {
		p.failf("%v takes %d bytes, against sync's %d; it holds a pointer: %v", lock, lock.Size(), limit, hasPointer(lock))
	}

	runtime.GOMAXPROCS(1) // or readers may collide, and a striped lock is excepted
	p.contend(p.subject)
	original := reflect.ValueOf(p.write.Locker)
	if !original.Elem().IsZero() || !reflect.DeepEqual(original.Interface(), reflect.New(lock).Interface()) {
		p.failf("an idle lock that was contended differs from a new one: %+v", original.Elem())
	}

	duplicate := reflect.New(lock)
	duplicate.Elem().Set(original.Elem())
	copied := p.wrap(duplicate.Interface().(Locker))
	p.write.Lock()
	waiter := p.enqueue(p.write.visit)
	p.expect("a copy of an idle lock to be a lock of its own")
	if p.contend(copied); waiter.done.Load() {
		p.failf("releasing a copy let a goroutine into the original")
	}
	p.write.Unlock()
	p.join(waiter)
}

func hasPointer(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 0 && hasPointer(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if hasPointer(field.Type) {
				return true
			}
		}
		return false
	}
	return t.Kind() > reflect.Complex128
}

// contend has goroutines sleep on s in each way.
func (p *probe) contend(s subject) {
	for holder, waiter := range s.conflicts {
		holder.Lock()
		first, second := p.enqueue(waiter.visit), p.enqueue(waiter.visit)
		holder.Unlock()
		p.join(first, second)
	}
}

func checkKeepsLittle(p *probe) {
	const locks, limit, noise = 2000, 128, 8
	runtime.GOMAXPROCS(1) // so that a yield makes the other goroutine wait
	contend := func(l Locker) {
		l.Lock()
		t := p.start(side{Locker: l}.visit)
		for t.id.Load() == 0 {
			p.yield()
		}
		l.Unlock()
		p.join(t)
	}
	heap := func() int64 {
		runtime.GC()
		runtime.GC()
		return int64(memStats().HeapAlloc)
	}
	// Whatever else the process frees or keeps meanwhile does so only once.
	for try := 0; ; try++ {
		all := make([]Locker, locks)
		for i := range all {
			all[i] = p.build()
		}
		before := heap()
		for _, l := range all {
			contend(l)
		}
		kept := (heap() - before) / locks
		runtime.KeepAlive(all)

		clear(all)
		left := int64(limit)
		for pause := time.Millisecond; left > noise && pause < time.Second; pause *= 2 {
			time.Sleep(pause) // for cleanups
			left = (heap() - before) / locks
		}
		runtime.KeepAlive(all)
		if kept <= limit && left <= noise {
			return
		}
		if try == 2 {
			p.failf("a lock that was contended keeps %d bytes elsewhere, and %d once it is gone", kept, left)
		}
	}
}
