//go:build !lockkit_explore

package adaptive_test

import (
	"fmt"

	"github.com/lockkit/lockkit/adaptive"
)

func ExampleRWMutex_TryUpgrade() {
	var mu adaptive.RWMutex
	lengths := map[string]int{}

	length := func(word string) int {
		mu.RLock()
		defer mu.RUnlock()
		if _, ok := lengths[word]; !ok {
			if !mu.TryUpgrade() {
				mu.RUnlock()
				mu.Lock() // others may have written in between
			}
			lengths[word] = len(word)
			mu.Downgrade()
		}
		return lengths[word]
	}
	fmt.Println(length("stripe"))
	// Output: 6
}

func ExampleNewRW() {
	mu, err := adaptive.NewRW("Writer_Pref")
	fmt.Printf("%T %v\n", mu, err)
	// Output: *rwlock.WriterPref <nil>
}
