package barrier

import (
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/table"
)

// A guard is a mutex that the schedule explorer and the race detector both see.
type guard struct{ table.Guard }

func (g *guard) Lock() {
	g.Guard.Lock()
	race.Acquire(g)
}

func (g *guard) Unlock() {
	race.Release(g)
	g.Guard.Unlock()
}
