package adaptive

import "github.com/lockkit/lockkit/rwlock"

var rwLocks = registry[func() RWLocker]{kind: "reader-writer", entries: []*entry[func() RWLocker]{
	{Info{"auto", "adaptive.RWMutex: one word while quiet, striped when readers contend", false}, func() RWLocker { return new(RWMutex) }},
	{Info{"sync", "the standard library's reader-writer lock, for rolling back", false}, func() RWLocker { return new(syncRWMutex) }},
	{Info{"reader-pref", "one word; readers pass waiting writers, who can starve", false}, func() RWLocker { return new(rwlock.ReaderPref) }},
	{Info{"writer-pref", "one word; writers pass waiting readers, who can starve", false}, func() RWLocker { return new(rwlock.WriterPref) }},
	{Info{"fair", "numbered tickets for readers and writers", true}, func() RWLocker { return new(rwlock.Fair) }},
	{Info{"queued", "linked queue: each waiter watches its own node", true}, func() RWLocker { return new(rwlock.Queued) }},
	{Info{"phase-fair", "readers and writers take turns: a reader waits for one writer at most", false}, func() RWLocker { return new(rwlock.PhaseFair) }},
	{Info{"striped", "a reader count for each processor: reads scale, writes visit them all", false}, func() RWLocker { return new(rwlock.Striped) }},
}}

// NewRW returns an unlocked reader-writer lock of the named flavor; [RWFlavors]
// lists them. Names and errors follow the rules of [New].
func NewRW(name string) (RWLocker, error) { return newLock(&rwLocks, name) }

// RWFlavors lists the reader-writer flavors.
func RWFlavors() []Info { return rwLocks.list() }

// RegisterRW is [Register] for a reader-writer flavor.
func RegisterRW(info Info, build func() RWLocker) error {
	if build == nil {
		return errNoBuild(info)
	}
	return rwLocks.add(info, build)
}

// An RWFlavor is [Flavor] for reader-writer locks. The zero value means "auto".
type RWFlavor string

// New returns an unlocked reader-writer lock of flavor f.
func (f RWFlavor) New() (RWLocker, error) { return NewRW(string(f)) }

// String returns the name in its canonical spelling.
func (f RWFlavor) String() string { return canonical(string(f)) }

// Set implements [flag.Value].
func (f *RWFlavor) Set(name string) error { return setName(f, &rwLocks, name) }

// MarshalText implements [encoding.TextMarshaler].
func (f RWFlavor) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (f *RWFlavor) UnmarshalText(text []byte) error { return f.Set(string(text)) }
