//go:build race && !lockkit_explore

package adaptive

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/race"
)

// A scene is steps that run in turn, each on a goroutine that the detector sees no
// order for but what the steps themselves give. write touches one shared variable.
type scene func(write func()) []func()

func within(l sync.Locker, f func()) func() {
	return func() {
		l.Lock()
		defer l.Unlock()
		f()
	}
}

func then(fs ...func()) func() {
	return func() {
		for _, f := range fs {
			f()
		}
	}
}

func nothing() {}

// An impatient context ends as soon as somebody would sleep on it.
type impatient struct {
	context.Context
	cancel func()
}

func (c impatient) Done() <-chan struct{} { c.cancel(); return c.Context.Done() }

func giveUp(lock func(context.Context) error) func() {
	return func() {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		_ = lock(impatient{ctx, cancel})
	}
}

var racyScenes = map[string]scene{
	"readers across a switch": func(write func()) []func() {
		m := new(RWSelectable)
		return []func(){within(m.RLocker(), write), func() { _ = m.SetFlavor("fair") }, within(m.RLocker(), write)}
	},
	"the first reader builds": func(write func()) []func() {
		m := new(RWSelectable)
		return []func(){then(write, m.RLock), within(m.RLocker(), write)}
	},
	"a reader switches": func(write func()) []func() {
		m := new(RWSelectable)
		return []func(){then(m.RLock, m.RUnlock, write, func() { _ = m.SetFlavor("fair") }, m.RLock), within(m.RLocker(), write)}
	},
	"a failed try after a switch": func(write func()) []func() {
		m := new(Selectable)
		return []func(){within(m, write), then(func() { _ = m.SetFlavor("mcs") }, m.Lock), then(func() { m.TryLock() }, write)}
	},
	"setting the flavor": func(write func()) []func() {
		m := new(Selectable)
		return []func(){then(write, func() { _, _ = SetDefault("k42"), m.SetFlavor("clh") }), within(m, write)}
	},
	"giving up on the standard lock": func(write func()) []func() {
		m := new(syncMutex)
		return []func(){m.Lock, then(write, giveUp(m.LockContext)), then(giveUp(m.LockContext), write)}
	},
	"an unordered release": func(write func()) []func() {
		m := new(Selectable)
		return []func(){within(m, write), m.Lock, m.Unlock, within(m, write)}
	},
	"an unordered release by a writer": func(write func()) []func() {
		m := new(RWSelectable)
		return []func(){within(m, write), m.Lock, m.Unlock, within(m.RLocker(), write)}
	},
	"watched readers": func(write func()) []func() {
		w := WatchRW(new(RWMutex))
		return []func(){within(w.RLocker(), write), within(w.RLocker(), write)}
	},
	"a watched lock's sample": func(write func()) []func() {
		w := Watch(new(Mutex))
		return []func(){within(w, write), then(func() { w.Sample() }, write)}
	},
}

var orderlyScenes = map[string]scene{
	"the switcher is overtaken": func(write func()) []func() {
		m := new(Selectable)
		return []func(){within(m, write), func() { _ = m.SetFlavor("mcs") }, func() { m.s.tryReplace(&mutexes, m.s.instance(&mutexes)) }, within(m, write)}
	},
	"a reader switches": func(write func()) []func() {
		m := new(RWSelectable)
		set := func(f RWFlavor) func() { return func() { _ = m.SetFlavor(f) } }
		r := m.RLocker()
		return []func(){within(m, write), set("fair"), within(r, write), set("queued"), within(r, nothing), within(m, write)}
	},
	"a registered flavor": func(write func()) []func() {
		m, name := new(Selectable), ""
		return []func(){func() {
			_ = Register(Info{Name: "mine"}, func() Locker { _ = strings.Clone(name); return Watch(new(Mutex)) })
			name = "set later"
			_ = m.SetFlavor("mine")
		}, m.Lock, func() { m.TryLock() }, m.Unlock, within(m, write)}
	},
}

func (s scene) play() {
	x, baton := new(int), make(chan struct{})
	var all sync.WaitGroup
	for _, step := range s(func() { *x++ }) {
		all.Go(func() {
			step()
			race.Disable()
			baton <- struct{}{}
			race.Enable()
		})
		race.Disable()
		<-baton
		race.Enable()
	}
	all.Wait()
}

func TestWrappersInventNoRace(t *testing.T) {
	for name, s := range orderlyScenes {
		t.Run(name, func(t *testing.T) {
			forgetRegistrations(t)
			s.play()
		})
	}
}

// A race fails the test that has it, so a child process commits each.
func TestWrappersHideNoRace(t *testing.T) {
	const variable = "LOCKKIT_TEST_SCENE"
	if s := racyScenes[os.Getenv(variable)]; s != nil {
		for range 20 { // the detector keeps a bounded history, and can miss a race
			s.play()
		}
		return
	}
	for name := range racyScenes {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"="+name, "GORACE=halt_on_error=1 atexit_sleep_ms=0")
		output, _ := child.CombinedOutput()
		_, report, _ := strings.Cut(string(output), "DATA RACE")
		if access := strings.SplitN(report, "\n", 4); len(access) < 4 || !strings.Contains(access[2], "scene.play") {
			t.Errorf("%s: the race is not reported:\n%s", name, output)
		}
	}
}
