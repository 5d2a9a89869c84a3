package workload

import (
	"container/list"
	"fmt"
)

const cacheSize = 1024

// A cache maps keys to their squares, and drops the least recently used. It
// starts full and reuses its entries, so the collector stays out of the round.
type cache struct {
	out            int
	entries        map[int]*list.Element
	byAge          list.List // of *entry, the most recent first
	lookups, wrong int64
}

type entry struct{ key, value int }

type cacheClient struct {
	picker
	*cache
}

func newCache(cell Cell) store {
	c := Alone(cache{out: cell.out, entries: make(map[int]*list.Element, cacheSize)})
	for key := range cacheSize {
		c.entries[key] = c.byAge.PushBack(&entry{key, key * key})
	}
	return c
}

func (c *cache) client(d dice) client { return Alone(cacheClient{picker{dice: d, out: c.out}, c}) }

// Prepare favours the small keys, so that most lookups hit.
func (c *cacheClient) Prepare() int {
	c.key = c.roll(c.roll(c.pick(keySpace)+1) + 1)
	return 0
}

func (c *cacheClient) Commit() {
	element, hit := c.entries[c.key]
	if !hit {
		element = c.byAge.Back()
		oldest := element.Value.(*entry)
		delete(c.entries, oldest.key)
		*oldest = entry{c.key, c.key * c.key}
		c.entries[c.key] = element
	}
	c.byAge.MoveToFront(element)
	c.lookups++
	if element.Value.(*entry).value != c.key*c.key {
		c.wrong++
	}
}

func (c *cache) check(ops int64) error {
	linked := 0
	for e := c.byAge.Front(); e != nil && linked <= cacheSize && c.entries[e.Value.(*entry).key] == e; e = e.Next() {
		linked++
	}
	if c.wrong > 0 || linked != cacheSize || len(c.entries) != cacheSize {
		return fmt.Errorf("the cache of %d gave %d wrong values, and has %d entries in its map and %d in its list",
			cacheSize, c.wrong, len(c.entries), linked)
	}
	return checkCount("the cache", c.lookups, ops)
}
