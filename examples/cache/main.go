// Cache runs a hot LRU cache whose sync.Mutex has become an adaptive.Mutex. The
// swap is one line of cache.go; change it back to compare (and drop the call of
// Stats, which sync.Mutex lacks).
//
//	go run ./examples/cache
package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

func main() { run(os.Stdout, 16, 200_000) }

func run(out io.Writer, clients, lookupsEach int) {
	squares := NewCache[uint64, uint64](1000)
	var (
		hits atomic.Int64
		wg   sync.WaitGroup
	)
	start := time.Now()
	for client := range clients {
		wg.Go(func() { hits.Add(lookUp(squares, uint64(client), lookupsEach)) })
	}
	wg.Wait()

	lookups := clients * lookupsEach
	fmt.Fprintf(out, "%d lookups by %d goroutines in %v, %d%% hits\n",
		lookups, clients, time.Since(start).Round(time.Millisecond), 100*hits.Load()/int64(lookups))
	stats := squares.mu.Stats()
	fmt.Fprintf(out, "the lock was found taken %d times and changed its way of waiting %d times; still an adaptive.Mutex, it now waits as %s\n",
		stats.Contended, stats.Switches, stats.Flavor)
}

// lookUp asks for n keys, of which a few are very popular, and fills the misses.
func lookUp(squares *Cache[uint64, uint64], seed uint64, n int) (hits int64) {
	keys := rand.NewZipf(rand.New(rand.NewPCG(seed, 0)), 1.5, 1, 100_000)
	for range n {
		key := keys.Uint64()
		if _, ok := squares.Get(key); ok {
			hits++
		} else {
			squares.Put(key, key*key)
		}
	}
	return hits
}
