//go:build !lockkit_explore

package adaptive_test

import (
	"fmt"

	"github.com/lockkit/lockkit/adaptive"
)

func ExampleSelectable() {
	var mu adaptive.Selectable
	mu.Lock()
	fmt.Println(mu.Flavor())

	// A reloaded configuration rolls back to the standard lock, while mu is held.
	if err := mu.SetFlavor("sync"); err != nil {
		fmt.Println(err)
	}
	mu.Unlock()
	fmt.Println(mu.Flavor())
	// Output:
	// auto
	// sync
}
