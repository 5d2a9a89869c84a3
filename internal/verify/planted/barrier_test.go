//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInBarriers(t *testing.T) {
	plant(t, bug{
		name: "a late cancellation fails a full episode",
		file: "barrier/generation.go", test: "ExploreCancel/Dissemination", verdict: "ends both ways|broken is",
		old: "g.err == nil && g.closeAbsentee(episode)",
		new: "g.err == nil",
	}, bug{
		name: "Break fails the episode that parties are leaving",
		file: "barrier/generation.go", test: "ExploreBreak/Dissemination", verdict: "ends both ways",
		old: "g.seats[i].V.close()+1",
		new: "max(g.seats[i].V.close(), 1)",
	}, bug{
		name: "a notify list's sleeper takes no last look",
		file: "internal/park/notifylist.go", pkg: "barrier", test: "ExploreEpisodes/Central", verdict: asleep,
		old: "if l.ready() {",
		new: "if false {",
	}, bug{
		name: "a shortcut skips an unvisited node",
		file: "barrier/adaptivetree.go", test: "ExploreFuzzy/AdaptiveTree", verdict: "before all have arrived|" + asleep,
		old: "int(visited&1^1)",
		new: "int(visited&1^1)\n\t\tplace = 1",
	}, bug{
		name: "a member works off the others' backlog",
		file: "barrier/phaser.go", test: "ExplorePhaserBacklog", verdict: asleep,
		old: "phase < end;",
		new: "phase < max(end, p.open);",
	}, bug{
		name: "the release waits for a party that has yet to depart",
		file: "barrier/releasetree.go", test: "ExploreFuzzy/CombiningByTree", verdict: asleep,
		old: "&attended == 0 {",
		new: "&attended == 0 && party == 0 {",
	})
}
