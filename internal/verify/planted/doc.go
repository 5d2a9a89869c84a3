// Package planted proves that the explorer finds bugs. Each of its tests puts one
// into the shipped sources through go test -overlay, and expects the explorer to
// say what is wrong:
//
//	go test -tags lockkit_explore ./internal/verify/planted
package planted
