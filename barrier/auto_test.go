package barrier

import "context"

// NewRestless returns an [Auto] that changes its algorithm after every episode.
func NewRestless(parties int, opts ...Option) *Auto {
	b := new(Auto)
	b.init("Auto", parties, opts, func(n int, o options) (algorithm, *sense) {
		s, gate := newSampler(n, o)
		return restless{s.(*sampler)}, gate
	})
	return b
}

type restless struct{ *sampler }

func (r restless) cross(_ context.Context, me *seat) bool {
	if r.count(me) {
		r.adopt(me, me.episode%3 == 1, me.episode%2 == 1)
		me.conclude()
	}
	return true
}

// Plan returns how the next episode of an idle b arrives and departs.
func Plan(b *Auto) (climbing, byTree bool) {
	g := b.generation()
	return g.algorithm.(*sampler).climbing, g.byTree
}
