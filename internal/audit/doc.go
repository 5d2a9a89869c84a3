// Package audit has no code. Its tests check what must hold across all of the
// library: what the compiler and vet make of it, what it imports, how its locks
// are laid out, and how they show in profiles.
package audit
