//go:build !lockkit_explore

package adaptive_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"sync"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/queuelock"
)

func ExampleMutex() {
	var (
		mu   adaptive.Mutex // was sync.Mutex
		hits int
		wg   sync.WaitGroup
	)
	for range 100 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			hits++
		})
	}
	wg.Wait()
	fmt.Println(hits)
	// Output: 100
}

func ExampleMutex_LockContext() {
	var mu adaptive.Mutex
	mu.Lock() // a holder that takes too long

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	if err := mu.LockContext(ctx); err != nil {
		fmt.Println("busy:", err)
		return
	}
	defer mu.Unlock()
	// Output: busy: context deadline exceeded
}

func ExampleMutex_Stats() {
	var mu adaptive.Mutex
	// ...
	s := mu.Stats()
	fmt.Printf("%d waits took %v\n", s.Contended, s.Waited)
	// Output: 0 waits took 0s
}

func ExampleNew() {
	mu, err := adaptive.New("MCS")
	if err != nil {
		log.Fatal(err)
	}
	mu.Lock()
	defer mu.Unlock()
	fmt.Printf("%T\n", mu)
	// Output: *queuelock.MCS
}

func ExampleFlavor() {
	var config struct {
		Lock adaptive.Flavor `json:"lock"`
	}
	fmt.Println(config.Lock)

	if err := json.Unmarshal([]byte(`{"lock": "ticket"}`), &config); err != nil {
		log.Fatal(err)
	}
	fmt.Println(config.Lock)

	flags := flag.NewFlagSet("server", flag.ExitOnError)
	flags.Var(&config.Lock, "lock", "mutex `flavor`")
	_ = flags.Parse([]string{"-lock", "Backoff"})
	mu, _ := config.Lock.New() // parsing has checked the name
	fmt.Printf("%T\n", mu)
	// Output:
	// auto
	// ticket
	// *spinlock.Backoff
}

func ExampleChoose() {
	machine := adaptive.Machine{Cores: 8} // or adaptive.Detect()
	choice := adaptive.Choose(machine, adaptive.Sample{Waiters: 3, Hold: 5 * time.Millisecond})
	fmt.Println(choice.Flavor)
	// Output: sync
}

func ExampleWatch() {
	mu := adaptive.Watch(new(queuelock.MCS))
	var (
		hits int
		wg   sync.WaitGroup
	)
	for range 100 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			hits++
		})
	}
	wg.Wait()
	choice := adaptive.Choose(adaptive.Detect(), mu.Sample())
	fmt.Printf("after %d acquisitions, try %s: %s\n", mu.Totals().Acquisitions, choice.Flavor, choice.Reason)
}

func ExampleRegister() {
	info := adaptive.Info{Name: "watched-mcs", Summary: "MCS that measures its contention", FIFO: true}
	err := adaptive.Register(info, func() adaptive.Locker { return adaptive.Watch(new(queuelock.MCS)) })
	if err != nil {
		log.Fatal(err)
	}
	mu, err := adaptive.New("Watched MCS")
	fmt.Printf("%T %v\n", mu, err)
	// Output: *adaptive.Watched <nil>
}

func ExampleFitQuota() {
	undo, err := adaptive.FitQuota()
	if err != nil {
		log.Print(err) // GOMAXPROCS is as it was
	}
	defer undo()
}
