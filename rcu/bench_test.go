//go:build !lockkit_explore

package rcu_test

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/rcu"
)

var sink atomic.Int64

func BenchmarkRead(b *testing.B) {
	var v rcu.Value[int64]
	var p atomic.Pointer[int64]
	var d rcu.Domain
	var l sync.RWMutex
	v.Store(1)
	p.Store(new(int64(1)))
	for _, c := range []struct {
		name string
		read func() int64
	}{
		{"Value", func() int64 { return v.Load() }},
		{"atomic.Pointer", func() int64 { return *p.Load() }},
		{"Domain", func() int64 {
			s := d.Enter()
			defer s.Exit()
			return v.Load()
		}},
		{"sync.RWMutex", func() int64 {
			l.RLock()
			defer l.RUnlock()
			return v.Load()
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.RunParallel(func(pb *testing.PB) {
				var sum int64
				for pb.Next() {
					sum += c.read()
				}
				sink.Add(sum)
			})
		})
	}
}

func BenchmarkSynchronize(b *testing.B) {
	var d rcu.Domain
	s := d.Enter()
	s.Exit()
	for b.Loop() {
		if err := d.Synchronize(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}
