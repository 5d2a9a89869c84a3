//go:build !lockkit_explore

package atomics

// The compiler can inline a method only if a package that the caller imports
// directly declares it or has inlined it. The algorithms reach sync/atomic through
// aliases, so without this function each of their atomics would be a call. It is
// compiled and never run.
func exportInlineBodies(b *Bool, i32 *Int32, i64 *Int64, u32 *Uint32, u64 *Uint64) {
	b.Store(b.CompareAndSwap(b.Load(), b.Swap(false)))

	i32.CompareAndSwap(i32.Load(), i32.Swap(0))
	i32.Store(i32.Add(i32.And(i32.Or(0))))

	i64.CompareAndSwap(i64.Load(), i64.Swap(0))
	i64.Store(i64.Add(i64.And(i64.Or(0))))

	u32.CompareAndSwap(u32.Load(), u32.Swap(0))
	u32.Store(u32.Add(u32.And(u32.Or(0))))

	u64.CompareAndSwap(u64.Load(), u64.Swap(0))
	u64.Store(u64.Add(u64.And(u64.Or(0))))
}

var _ = exportInlineBodies
