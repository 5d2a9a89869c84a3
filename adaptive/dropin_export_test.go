//go:build !lockkit_explore

package adaptive

import "github.com/lockkit/lockkit/locktest"

const Checking = checking

// ExcuseChecker allows that a checked lock is larger, and has a record elsewhere.
func ExcuseChecker() locktest.Option {
	if checking {
		return locktest.Skip("PlainData", "KeepsLittle")
	}
	return locktest.Skip()
}
