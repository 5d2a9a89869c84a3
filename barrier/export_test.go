//go:build lockkit_explore

package barrier

func (b *core) broken() bool { return b.generation().failsFrom.Load() != never }

// IsBroken looks at b without arriving.
func IsBroken(b Barrier) bool { return b.(interface{ broken() bool }).broken() }
