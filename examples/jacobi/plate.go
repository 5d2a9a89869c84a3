package main

import (
	"cmp"
	"context"
	"sync"

	"github.com/lockkit/lockkit/barrier"
)

const hot = 100

// A plate has rows and columns 1 to size, inside a border that never changes. Each
// step reads one grid and writes the other.
type plate struct {
	size  int
	grids [2][]float64
}

func newPlate(size int) *plate {
	p := &plate{size: size}
	for i := range p.grids {
		p.grids[i] = make([]float64, (size+2)*(size+2))
		for column := range size + 2 {
			p.grids[i][column] = hot
		}
	}
	return p
}

func (p *plate) after(steps int) []float64 { return p.grids[steps%2] }

// relax sets each point of rows first to last to the mean of its neighbours.
func (p *plate) relax(step, first, last int) {
	from, to, width := p.after(step), p.after(step+1), p.size+2
	for row := first; row <= last; row++ {
		for i := row*width + 1; i <= row*width+p.size; i++ {
			to[i] = (from[i-width] + from[i+width] + from[i-1] + from[i+1]) / 4
		}
	}
}

func (p *plate) mean(steps int) float64 {
	sum := 0.0
	for _, t := range p.after(steps)[p.size+2:] { // the other borders are 0
		sum += t
	}
	return sum / float64(p.size*p.size)
}

func (p *plate) solveAlone(ctx context.Context, steps int) error {
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		p.relax(step, 1, p.size)
	}
	return ctx.Err()
}

// A strip is one party's rows.
type strip struct {
	*plate
	party, first, last int
}

// A stepFunc takes a strip through one step, in time with the others.
type stepFunc func(ctx context.Context, s strip, step int) error

func (p *plate) solve(ctx context.Context, steps, parties int, advance stepFunc) error {
	errs := make([]error, parties)
	var wg sync.WaitGroup
	for party := range parties {
		s := strip{p, party, party*p.size/parties + 1, (party + 1) * p.size / parties}
		wg.Go(func() {
			for step := 0; step < steps && errs[party] == nil; step++ {
				errs[party] = advance(ctx, s, step)
			}
		})
	}
	wg.Wait()
	return cmp.Or(errs...)
}

func plainStep(b barrier.Barrier) stepFunc {
	return func(ctx context.Context, s strip, step int) error {
		s.relax(step, s.first, s.last)
		return b.WaitContext(ctx, s.party)
	}
}

// fuzzyStep arrives after the two outer rows. They are all that the neighbours
// read, and all that read the neighbours.
func fuzzyStep(b barrier.Fuzzy) stepFunc {
	return func(ctx context.Context, s strip, step int) error {
		if err := ctx.Err(); err != nil {
			b.Break(err) // Depart would not notice while the others keep up
			return err
		}
		s.relax(step, s.first, s.first)
		s.relax(step, s.last, s.last)
		arrival := b.Arrive(s.party)
		s.relax(step, s.first+1, s.last-1)
		return b.DepartContext(ctx, arrival)
	}
}
