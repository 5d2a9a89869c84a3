//go:build lockkit_explore || !linux || android || !amd64 || race || purego

package park

import "github.com/lockkit/lockkit/internal/fence"

// Unlock is the inlined release; its twin has the contract.
func (w *Word) Unlock(slow func(released bool)) {
	plain := w.Held.Load()&1 > w.Flags().Load()&forHolder
	if plain {
		fence.StoreRelease(&w.Held, 0)
		if w.Flags().Load()<<1 == 0 {
			return
		}
	}
	slow(plain)
}
