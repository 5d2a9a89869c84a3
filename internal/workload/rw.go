package workload

// RW returns the kind "rw".
func RW() Kind {
	pair := func(name string) func(Cell) bool {
		return func(c Cell) bool { return c.Name == name && c.N == 2 }
	}
	anyMix := Workload{pattern: "writes-PERCENT-IN-OUT", about: "work of IN inside the lock, OUT outside; PERCENT% of operations write"}
	return Kind{
		Name: "rw", Title: "RW", Op: "one read or one write",
		Groups: []Group{
			{Name: "quiet", Title: "Uncontended", Workloads: []Workload{
				lone("quiet-read", "read four words and do 1 unit, alone", Workload{in: 1}),
				lone("quiet-write", "do 1 unit and write four words, alone", Workload{in: 1, writes: million}),
			}},
			{Name: "burst", Title: "Bursts", Workloads: []Workload{
				writing(10, burst(50, 4, 2000, 2000)), writing(10, burst(100, 10, 100, 300)), writing(10, burst(100, 40, 20, 20)),
			}},
			{Name: "reads", Title: "Reads only", Workloads: []Workload{
				{Name: "load", Summary: "read four words, and do nothing else", Goroutines: []int{1, 2}},
				mixed(0, 2),
			}},
			{Name: "mixed", Title: "Reads and writes", Workloads: []Workload{mixed(0.1), mixed(1, 8), mixed(10), mixed(50, 8), anyMix}},
			{Name: "writers", Title: "A reader among writers", Workloads: []Workload{writers(20), writers(2000)}},
			{Name: "flood", Title: "A flood", Workloads: []Workload{writing(50, flood())}},
		},
		Headlines: []Headline{
			{Title: "quiet reads", Covers: func(c Cell) bool { return !c.Contended() && c.writes == 0 }},
			{Title: "quiet writes", Covers: func(c Cell) bool { return !c.Contended() && c.writes == million }},
			{Title: "bursts", Covers: inGroup("burst")},
			{Title: "two readers, bare loads", Covers: pair("load")},
			{Title: "two readers, 10 units", Covers: pair("writes-0")},
			{Title: "reads and writes", Covers: inGroup("mixed")},
			{Title: "a flood", Covers: inGroup("flood")},
			{Title: "all", Covers: AnyCell, Topic: Bill},
			{Title: "among busy writers", Covers: inGroup("writers"), Topic: ReadWait},
		},
	}
}

const perPercent = million / 100

func mixed(percent float64, survey ...int) Workload {
	return Workload{
		pattern: "writes-PERCENT", about: "10 units on four shared words; PERCENT% of operations write them",
		Goroutines: []int{1, 2, 8, 100}, Survey: survey, in: 10, writes: int(percent * perPercent),
	}.named()
}

func writers(in int) Workload {
	return Workload{
		pattern: "writers-IN", about: "write with work of IN, while one more goroutine reads now and then",
		Goroutines: []int{32}, in: in, writes: million, timesReads: true,
	}.named()
}

// writing returns w with so many percent of writes.
func writing(percent int, w Workload) Workload {
	w.writes = percent * perPercent
	w.about += "; PERCENT% of operations write"
	return w.named()
}
