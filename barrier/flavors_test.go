package barrier_test

import "github.com/lockkit/lockkit/barrier"

type flavor struct {
	name  string
	build func(parties int, opts ...barrier.Option) barrier.Barrier
}

func flavorOf[B barrier.Barrier](name string, build func(int, ...barrier.Option) B, always ...barrier.Option) flavor {
	return flavor{name, func(parties int, opts ...barrier.Option) barrier.Barrier {
		return build(parties, append(always[:len(always):len(always)], opts...)...)
	}}
}

var flavors = []flavor{
	flavorOf("Central", barrier.NewCentral),
	flavorOf("Combining", barrier.NewCombining),
	flavorOf("Dissemination", barrier.NewDissemination),
	flavorOf("Tournament", barrier.NewTournament),
	flavorOf("TournamentGlobal", barrier.NewTournament, barrier.WithGlobalDeparture()),
	flavorOf("StaticTree", barrier.NewStaticTree),
	flavorOf("StaticTreeGlobal", barrier.NewStaticTree, barrier.WithGlobalDeparture()),
	flavorOf("AdaptiveTree", barrier.NewAdaptiveTree),
	flavorOf("CombiningByTree", barrier.NewCombining, barrier.WithTreeDeparture()),
	flavorOf("AdaptiveByTree", barrier.NewAdaptiveTree, barrier.WithTreeDeparture()),
	flavorOf("Auto", barrier.NewAuto),
	flavorOf("Restless", barrier.NewRestless),
}
