package rwlock

// fairAt returns a free Fair whose counters have got as far as count.
func fairAt(count uint64) *Fair {
	l := new(Fair)
	l.requests.add(count)
	l.completions.add(count)
	return l
}

// collidedStriped returns a Striped that has its stripes.
func collidedStriped() *Striped {
	l := new(Striped)
	l.readers.Stripe()
	return l
}
