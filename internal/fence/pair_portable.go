//go:build explore || !linux || android || !amd64 || race || purego

package fence

// Announce is [Store] of v to p.Frequent, and then a call of met if p.Rare is not 0.
func Announce(p *Pair, v uint32, met func()) { announce(p, v, met) }
