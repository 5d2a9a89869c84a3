//go:build !lockkit_explore

package table

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"unsafe" // to tell addresses apart without keeping them alive
	"weak"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func TestTreeFollowsAMap(t *testing.T) {
	for name, hash := range map[string]func(uint64) uint64{"spread": Hash, "colliding": func(k uint64) uint64 { return k % 3 }} {
		var tree Tree[uint64, int]
		model, random := map[uint64]int{}, rand.New(rand.NewPCG(1, 2))
		for step := range 5000 {
			key := random.Uint64N(200)
			n := tree.Find(key, hash(key))
			if want, ok := model[key]; ok != (n != nil) || ok && n.Value != want {
				t.Fatalf("%s, step %d: found %+v under %d, want %d (%v)", name, step, n, key, want, ok)
			} else if ok {
				tree.Remove(key, hash(key))
				delete(model, key)
			} else {
				tree.Insert(&Node[uint64, int]{Key: key, Value: step}, hash(key))
				model[key] = step
			}
		}
		left := len(model)
		if tree.Each(func(*Node[uint64, int]) { left-- }); left != 0 {
			t.Errorf("%s: Each misses %d of %d keys", name, left, len(model))
		}
	}
}

func depth[K comparable, V any](t *Tree[K, V]) int {
	if n := t.root.Load(); n != nil {
		return 1 + max(depth(&n.children[0]), depth(&n.children[1]))
	}
	return 0
}

func TestLocksInASliceSpreadOverShardsAndTrees(t *testing.T) {
	for _, stride := range []uint64{8, 64, 251 * 8, 4096} {
		shards := new(Shards[Tree[uint64, struct{}]])
		for i := range uint64(50_000) {
			address := 0xc000000000 + i*stride
			shards.At(Hash(address)).Insert(&Node[uint64, struct{}]{Key: address}, Hash(address))
		}
		shards.Each(func(tree *Tree[uint64, struct{}]) {
			if d := depth(tree); d > 16 {
				t.Fatalf("with a stride of %d, a tree of some 400 keys is %d deep", stride, d)
			}
		})
	}
}

const mark = 1

type object struct {
	words [3]atomics.HiddenUint32
	_     *int // no neighbour shares its allocation
}

func count(r *Records[int]) (allocations int) {
	r.shards.Each(func(s *recordShard[int]) {
		s.guard.Lock()
		defer s.guard.Unlock()
		s.allocations.Each(func(*Node[uintptr, record[int]]) { allocations++ })
	})
	return allocations
}

var global object

func TestRecordsBelongToOneLock(t *testing.T) {
	r := new(Records[int])
	for _, o := range []*object{new(object), &global} {
		*o = object{}
		for i := range o.words {
			if r.Find(&o.words[i], mark) != nil {
				t.Fatal("a new lock has a record")
			}
			*r.Claim(&o.words[i], mark) = 1 + i
		}
		runtime.GC()
		copied := new(object)
		copied.words[0].Store(o.words[0].Load())
		if r.Find(&copied.words[0], mark) != nil || *r.Claim(&copied.words[0], mark) != 0 {
			t.Error("a copy has the original's record")
		}
		o.words[1].Store(0)
		if r.Find(&o.words[1], mark) != nil || *r.Claim(&o.words[1], mark) != 0 {
			t.Error("a lock that was overwritten keeps its record")
		}
		if first, last := *r.Find(&o.words[0], mark), *r.Claim(&o.words[2], mark); first != 1 || last != 3 {
			t.Errorf("its neighbours' records hold %d and %d", first, last)
		}
	}
}

func TestRecordsGoWithTheirAllocation(t *testing.T) {
	r := new(Records[int])
	slice := make([]object, 300)
	for i := range slice {
		r.Claim(&slice[i].words[1], mark)
		r.Claim(&new(object).words[1], mark)
	}
	eventually.True(t, "the records to be freed", func() bool {
		runtime.GC()
		return count(r) == 0
	})
}

func TestALockAtADeadOnesAddressStartsAfresh(t *testing.T) {
	for name, flags := range map[string]uint32{"new lock": 0, "copy of a marked one": mark} {
		r, o := new(Records[int]), new(object)
		*r.Claim(&o.words[0], mark) = 1
		base := uintptr(unsafe.Pointer(o))
		s := r.shards.At(Hash(uint64(base)))
		dead := s.allocations.Find(base, Hash(uint64(base)))

		// As if o had been freed and allocated again, with its cleanup still to come.
		dead.Value.owner = weak.Pointer[atomics.HiddenUint32]{}
		o.words[0].Store(flags)
		*r.Claim(&o.words[0], mark) += 2
		s.dropAllocation(dead)
		if v := r.Find(&o.words[0], mark); v == nil || *v != 2 {
			t.Errorf("a %s has the dead lock's record, or lost its own to that one's cleanup", name)
		}
	}
}
