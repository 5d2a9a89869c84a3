// Package xor is the atomic exclusive-or that sync/atomic lacks.
//
// On amd64 it is one instruction. Elsewhere, under the race detector (which cannot
// see into assembly) and under the purego tag, it is a compare-and-swap loop.
// The schedule explorer takes it for one step.
package xor
