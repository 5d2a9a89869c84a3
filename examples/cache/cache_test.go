package main

import (
	"regexp"
	"strings"
	"sync"
	"testing"
)

func TestRun(t *testing.T) {
	var out strings.Builder
	run(&out, 8, 2000)
	want := regexp.MustCompile(`^16000 lookups by 8 goroutines in .*, 9\d% hits\nthe lock .* now waits as \w+\n$`)
	if !want.MatchString(out.String()) {
		t.Errorf("printed:\n%s", &out)
	}
}

func TestCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	c := NewCache[string, int](2)
	c.Put("a", 1)
	c.Put("b", 2)
	c.Get("a")
	c.Put("c", 3)
	c.Put("c", 4)
	for key, want := range map[string]int{"a": 1, "b": 0, "c": 4} {
		if got, ok := c.Get(key); got != want || ok != (want != 0) {
			t.Errorf("Get(%q) = %d, %v", key, got, ok)
		}
	}
}

func TestCacheSurvivesContention(t *testing.T) {
	const capacity = 10
	c := NewCache[uint64, uint64](capacity)
	var wg sync.WaitGroup
	for seed := range uint64(8) {
		wg.Go(func() { lookUp(c, seed, 5000) })
	}
	wg.Wait()
	if len(c.byKey) != capacity || c.byAge.Len() != capacity {
		t.Errorf("%d keys and %d entries, want %d", len(c.byKey), c.byAge.Len(), capacity)
	}
	for key := range c.byKey {
		if got, _ := c.Get(key); got != key*key {
			t.Errorf("Get(%d) = %d", key, got)
		}
	}
}
