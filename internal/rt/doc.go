// Package rt is lockkit's view of the Go runtime: the clock, pausing, yielding
// and the processor count.
//
// All linknames live in linked.go, and only those that the runtime has promised
// to keep (go.dev/issue/67401). The purego build tag selects portable twins.
package rt
