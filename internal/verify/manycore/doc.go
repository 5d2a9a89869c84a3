// Package manycore compares the adaptive locks with package sync's on simulated machines
// of 2 to 128 cores, under a model of Go's scheduler. It has only tests:
//
//	go test -tags lockkit_explore -v ./internal/verify/manycore [-full]
//
// docs/simulated.md has the model and its error.
package manycore
