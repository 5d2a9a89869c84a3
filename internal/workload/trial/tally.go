package trial

import "math"

// tally adds up what the workers did.
func (t *Trial) tally(r *Result, workers []Worker) {
	var squares float64
	for i := range workers {
		w := &workers[i]
		if i >= t.Workers {
			r.OtherOps += w.Ops
			r.OtherWaits = merged(r.OtherWaits, w.Waits)
			continue
		}
		r.Ops += w.Ops
		squares += float64(w.Ops) * float64(w.Ops)
		r.Waits = merged(r.Waits, w.Waits)
	}
	r.Spans, r.Idle = workers[0].Spans, workers[0].Idle
	r.Fairness = float64(r.Ops) * float64(r.Ops) / (float64(t.Workers) * squares)
	if t.Lockstep {
		r.Ops /= int64(t.Workers)
	}
	if t.Lockstep || t.Workers == 1 {
		r.Fairness = math.NaN()
	}
}
