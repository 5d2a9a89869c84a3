// Package atomics holds the atomic types that all of lockkit uses.
//
// They are aliases of sync/atomic's and so cost nothing. The explore build
// swaps in types that report each access to the schedule explorer, which is why
// no algorithm imports sync/atomic itself.
package atomics
