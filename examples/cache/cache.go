package main

import (
	"container/list"

	"github.com/lockkit/lockkit/adaptive"
)

// A Cache keeps the values that were used most recently. A hit reorders the list,
// so every call needs the lock to itself: a read lock would not help.
type Cache[K comparable, V any] struct {
	mu adaptive.Mutex // was sync.Mutex; nothing else changed

	capacity int
	byKey    map[K]*list.Element
	byAge    list.List // of entry[K, V], the most recent first
}

type entry[K, V any] struct {
	key   K
	value V
}

// NewCache returns a cache of up to capacity values.
func NewCache[K comparable, V any](capacity int) *Cache[K, V] {
	return &Cache[K, V]{capacity: capacity, byKey: make(map[K]*list.Element)}
}

// Get returns the value for key, if it is there.
func (c *Cache[K, V]) Get(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.byKey[key]
	if !ok {
		return value, false
	}
	c.byAge.MoveToFront(e)
	return e.Value.(entry[K, V]).value, true
}

// Put sets the value for key, and drops the oldest one if there is no room.
func (c *Cache[K, V]) Put(key K, value V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old, ok := c.byKey[key]; ok {
		c.byAge.Remove(old)
	}
	c.byKey[key] = c.byAge.PushFront(entry[K, V]{key, value})
	if c.byAge.Len() > c.capacity {
		delete(c.byKey, c.byAge.Remove(c.byAge.Back()).(entry[K, V]).key)
	}
}
