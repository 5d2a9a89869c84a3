package spinlock

import "context"

// TwiceNested presents a Nested as a plain mutex: each acquisition is by a new
// owner, who locks it twice.
type TwiceNested struct{ lock Nested }

func (n *TwiceNested) Lock() {
	o := NewOwner()
	n.lock.Lock(o)
	n.lock.Lock(o)
}

func (n *TwiceNested) TryLock() bool {
	o := NewOwner()
	ok := n.lock.TryLock(o)
	if ok {
		n.lock.Lock(o)
	}
	return ok
}

func (n *TwiceNested) LockContext(ctx context.Context) error {
	o := NewOwner()
	err := n.lock.LockContext(ctx, o)
	if err == nil {
		n.lock.Lock(o)
	}
	return err
}

func (n *TwiceNested) Unlock() {
	o := Owner{n.lock.holder.Load()}
	if o.id == 0 {
		o = NewOwner()
	}
	n.lock.Unlock(o)
	n.lock.Unlock(o)
}
