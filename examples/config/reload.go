package main

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/lockkit/lockkit/adaptive"
)

const (
	reloadEvery = 50 * time.Millisecond
	workers     = 8
)

// serve keeps a lock busy until ctx is done, under whatever flavor choose names.
func serve(ctx context.Context, out io.Writer, choose func() (flavor adaptive.Flavor, source string, err error)) {
	var (
		mu    adaptive.Selectable // follows adaptive.SetDefault
		total int
		wg    sync.WaitGroup
	)
	for range workers {
		wg.Go(func() {
			for mu.LockContext(ctx) == nil {
				total++
				mu.Unlock()
				time.Sleep(2 * time.Millisecond) // the rest of a request
			}
		})
	}

	for reported := ""; ctx.Err() == nil; time.Sleep(reloadEvery) {
		flavor, source, err := choose()
		if err == nil {
			err = adaptive.SetDefault(flavor)
		}
		news := fmt.Sprintf("serving under %s, from %s", mu.Flavor(), source)
		if err != nil { // a bad or half-written file must not stop a service
			news = fmt.Sprintf("staying with %s: %v", mu.Flavor(), err)
		}
		if news != reported {
			reported = news
			fmt.Fprintln(out, news)
		}
	}
	wg.Wait()
	fmt.Fprintf(out, "served %d requests\n", total)
}
