// Package sim is the simulated machine that lockkit runs on under the lockkit_explore
// build tag. Packages atomics, rt, fence and wait each have a twin that calls it,
// and package explore drives it.
//
// Simulated goroutines are coroutines, so one runs at a time. Each stops before
// every access to shared memory, a step, and the machine picks who goes on: whom
// a [Chooser] says or, given a [Topology], whoever is earliest in simulated time.
//
// [Schedule] runs them instead under a model of Go's scheduler, on [Hardware] whose times
// were measured. Package manycore drives that.
//
// Outside [Run] the hooks still work, slowly, so that tests can prepare and
// inspect their objects. Nothing may use them beside a Run.
package sim
