package adaptive

import (
	"cmp"
	"errors"
	"fmt"
	"os"
)

func init() {
	mutexes.preferred.Store(mutexes.builtIn("auto"))
	rwLocks.preferred.Store(rwLocks.builtIn("auto"))
}

// SetDefault sets the flavor of every [Selectable] that has none of its own, those in
// use too. It starts as "auto". SetDefault never waits, and after an error nothing
// has changed.
func SetDefault(f Flavor) error { return setDefault(&mutexes, string(f)) }

// SetDefaultRW is [SetDefault] for every [RWSelectable].
func SetDefaultRW(f RWFlavor) error { return setDefault(&rwLocks, string(f)) }

func setDefault[L Locker](r *registry[func() L], name string) error {
	e, err := selectable(r, name)
	if err == nil {
		r.prefer(cmp.Or(e, r.builtIn("auto")))
	}
	return err
}

func (r *registry[Build]) prefer(e *entry[Build]) {
	if e != nil {
		r.preferred.Store(e)
	}
}

// DefaultsFromEnv passes the environment variable LOCKKIT_FLAVOR to [SetDefault], and
// LOCKKIT_RW_FLAVOR to [SetDefaultRW]. One that is unset or empty leaves its default
// alone. After an error neither default has changed.
func DefaultsFromEnv() error {
	mutex, mutexErr := fromEnv(&mutexes, "LOCKKIT_FLAVOR")
	rw, rwErr := fromEnv(&rwLocks, "LOCKKIT_RW_FLAVOR")
	if err := errors.Join(mutexErr, rwErr); err != nil {
		return err
	}
	mutexes.prefer(mutex)
	rwLocks.prefer(rw)
	return nil
}

func fromEnv[L Locker](r *registry[func() L], variable string) (*entry[func() L], error) {
	e, err := selectable(r, os.Getenv(variable))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", variable, err)
	}
	return e, nil
}
