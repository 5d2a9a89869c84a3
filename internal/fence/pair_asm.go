//go:build !explore && linux && !android && amd64 && !race && !purego

package fence

// Announce is [Store] of v to p.Frequent, and then a call of met if p.Rare is not
// 0. It takes met, where it could return a bool, because a function that makes
// one call can be inlined and one that makes two cannot.
//
//go:noescape
func Announce(p *Pair, v uint32, met func())

// meet is where Announce jumps to have met called.
func meet(_ *Pair, _ uint32, met func()) { met() }

// Only the assembly refers to these.
var _, _ = announce, meet
