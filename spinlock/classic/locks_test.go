package classic_test

import (
	"sync"

	"github.com/lockkit/lockkit/spinlock/classic"
)

type lock interface {
	Party(int) sync.Locker
	Parties() int
}

var kinds = []struct {
	name  string
	build func(parties int) lock
	most  int // parties
	fifo  bool
}{
	{"Peterson", func(int) lock { return classic.NewPeterson() }, 2, true},
	{"Filter", func(n int) lock { return classic.NewFilter(n) }, classic.MaxParties, false},
	{"Tournament", func(n int) lock { return classic.NewTournament(n) }, classic.MaxParties, false},
	{"Bakery", func(n int) lock { return classic.NewBakery(n) }, classic.MaxParties, true},
	{"Fast", func(n int) lock { return classic.NewFast(n) }, classic.MaxParties, false},
	{"GraunkeThakkar", func(n int) lock { return classic.NewGraunkeThakkar(n) }, classic.MaxParties, true},
}
