//go:build lockkit_slow && !lockkit_explore

package adaptive

import (
	"testing"

	"github.com/lockkit/lockkit/locktest"
)

// claims returns what a selectable lock promises while it runs the flavor.
func claims(info Info) []locktest.Option {
	opts := []locktest.Option{locktest.PanicsAs("nlock of unlocked"), locktest.Skip("ManyWaiters", "ManyReaders"),
		locktest.WaitsOrderNothing(), locktest.Observable()}
	if info.FIFO {
		opts = append(opts, locktest.FIFO())
	}
	switch info.Name {
	case "auto":
		opts = append(opts, locktest.StarvationFree(), locktest.UncheckedRUnlock())
	case "sync":
		opts = append(opts, locktest.StarvationFree(), locktest.FatalUnlock())
	case "striped":
		opts = append(opts, locktest.StarvationFree(), locktest.UncheckedRUnlock())
	}
	return opts
}

func TestSlowSelectableUnderEachFlavor(t *testing.T) {
	restoreDefaults(t)
	for _, info := range Flavors() {
		t.Run(info.Name, func(t *testing.T) {
			must(t, SetDefault(Flavor(info.Name)))
			locktest.Mutex(t, func() *Selectable { return new(Selectable) }, claims(info)...)
		})
	}
}

func TestSlowRWSelectableUnderEachFlavor(t *testing.T) {
	restoreDefaults(t)
	for _, info := range RWFlavors() {
		t.Run(info.Name, func(t *testing.T) {
			must(t, SetDefaultRW(RWFlavor(info.Name)))
			locktest.RWMutex(t, func() *RWSelectable { return new(RWSelectable) }, claims(info)...)
		})
	}
}

func TestSlowSelectableCrowdsWhileSwitching(t *testing.T) {
	locktest.RWMutex(t, func() *restlessRW { return new(restlessRW) }, locktest.Allocates(), locktest.FatalUnlock())
}
