// Package audit has no code. Its tests check the sources of the whole library: what
// the compiler and vet make of them, and what they import.
package audit
