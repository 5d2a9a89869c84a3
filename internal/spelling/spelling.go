// Package spelling helps error messages with names that people mistype.
package spelling

import (
	"math"
	"strconv"
	"strings"
)

// maxLength is how much of a name is looked at, in bytes.
const maxLength = 64

// Quote returns name as a Go string literal, cut short if it is very long.
func Quote(name string) string {
	if len(name) > maxLength {
		return strconv.Quote(name[:maxLength]) + "..."
	}
	return strconv.Quote(name)
}

// Suggest returns ` did you mean "x"?`, with its leading space, for the candidate x
// that is nearest to name. If none is close, it returns "".
func Suggest(name string, candidates []string) string {
	name = strings.ToLower(name[:min(len(name), maxLength)])
	suggestion, least := "", math.MaxInt
	for _, c := range candidates {
		lower := strings.ToLower(c)
		if d := distance(name, lower); d < least && isClose(name, lower, d) {
			suggestion, least = " did you mean "+strconv.Quote(c)+"?", d
		}
	}
	return suggestion
}

// isClose allows a slip in about every four bytes, a name that stops short or runs
// on, and one that lacks its qualifier.
func isClose(name, candidate string, distance int) bool {
	shorter := min(len(name), len(candidate))
	return shorter >= 2 && distance <= max(3, 2*shorter/3) ||
		shorter >= 3 && name[:shorter] == candidate[:shorter] ||
		strings.HasSuffix(candidate, "."+name)
}

// distance weighs the edits from a to b. A byte that is missing, extra or swapped
// with its neighbour costs 2. A wrong one costs 3, or short names would be near
// everything.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = 2 * (i + j)
				continue
			}
			replace := 3
			if a[i-1] == b[j-1] {
				replace = 0
			}
			d[i][j] = min(d[i-1][j]+2, d[i][j-1]+2, d[i-1][j-1]+replace)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+2)
			}
		}
	}
	return d[len(a)][len(b)]
}
