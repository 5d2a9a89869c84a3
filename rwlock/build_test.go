package rwlock

// fairAt returns a free Fair whose counters have got as far as count.
func fairAt(count uint64) *Fair {
	l := new(Fair)
	l.requests.Add(count)
	l.completions.Add(count)
	return l
}

// collidedStriped returns a Striped that has its stripes.
func collidedStriped() *Striped {
	l := new(Striped)
	l.stripe()
	return l
}

// phaseFairNearWrap returns a free PhaseFair whose counts wrap at its first write and read.
func phaseFairNearWrap() *PhaseFair {
	l := new(PhaseFair)
	l.in.Store(1<<64 - 2)
	l.out.Store(1<<32 - 1)
	return l
}
