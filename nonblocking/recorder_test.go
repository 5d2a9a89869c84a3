package nonblocking

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A recorder notes when each call on an object began and ended.
type recorder struct {
	subject subject
	object  object
	clock   atomics.Int64 // counts returns
	calls   [][]porcupine.Operation
}

func newRecorder(s subject, parties int, pause func()) *recorder {
	return &recorder{subject: s, object: s.build(parties, pause), calls: make([][]porcupine.Operation, parties)}
}

func (r *recorder) do(c call) {
	// A call that never returns may take effect at any later time, with any result.
	calls := &r.calls[c.party]
	*calls = append(*calls, porcupine.Operation{ClientId: c.party, Input: c, Call: 2*r.clock.Load() + 1, Return: math.MaxInt64})
	op := &(*calls)[len(*calls)-1]
	op.Output = r.object(c)
	inLastStep(func() { op.Return = 2 * r.clock.Add(1) })
}

func (r *recorder) linearizable() bool {
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any {
			if r.subject.start == nil {
				return ""
			}
			return r.subject.start(len(r.calls))
		},
		Step: func(state, input, output any) (bool, any) {
			next, result := r.subject.spec(state.(string), input.(call))
			return output == nil || output == result, next
		},
	}, slices.Concat(r.calls...))
}

func (r *recorder) String() string {
	var b strings.Builder
	for _, op := range slices.Concat(r.calls...) {
		fmt.Fprintf(&b, "\n\t%d to %d: %+v = %v", op.Call, op.Return, op.Input, op.Output)
	}
	return b.String()
}
