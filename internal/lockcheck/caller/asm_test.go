//go:build !purego && (amd64 || arm64)

package caller

import "testing"

func TestIDIsFoundInTheDescriptor(t *testing.T) {
	if idWord < 0 {
		t.Error("every checked lock pays for a traceback")
	}
}
