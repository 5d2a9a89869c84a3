package adaptive

func centralRWMutex() *RWMutex { return new(RWMutex) }

func stripedRWMutex() *RWMutex {
	m := new(RWMutex)
	m.stripe()
	return m
}

func unfencedRWMutex() *RWMutex {
	m := stripedRWMutex()
	m.readers.Unfence()
	return m
}

// spentRWMutex returns a striped lock that its next writer makes central.
func spentRWMutex() *RWMutex {
	m := stripedRWMutex()
	m.readers.Grow().credit = 0
	return m
}

var rwModes = []struct {
	name  string
	build func() *RWMutex
}{{"central", centralRWMutex}, {"striped", stripedRWMutex}, {"unfenced", unfencedRWMutex}, {"spent", spentRWMutex}}
