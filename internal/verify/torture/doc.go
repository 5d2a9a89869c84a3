// Package torture has no code. Its test mixes every operation of every flavor with
// garbage collection, changes of GOMAXPROCS and cancellation, for as long as asked:
//
//	go test ./internal/verify/torture -v -timeout 0 -torture.duration 10m
//
// The work comes in bouts, after each of which the subjects must be at rest. A lost
// wake-up that the next operation would have covered up then shows as a hang.
package torture
