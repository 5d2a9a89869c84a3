package numa

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lockkit/lockkit/internal/spelling"
)

// maxCPUs bounds the numbers of CPUs and nodes. It is twice what Linux supports.
const maxCPUs = 1 << 14

// parseList reads the kernel's list format, such as "0-3,8", into ascending numbers.
func parseList(text string) ([]int, error) {
	if text == "" {
		return nil, nil
	}
	type span struct{ first, last int }
	var spans []span
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, err := parseNumber(from)
		last, lastErr := parseNumber(to)
		if err = cmp.Or(err, lastErr); err != nil {
			return nil, fmt.Errorf("in %s: %w", spelling.Quote(item), err)
		}
		if first > last {
			return nil, fmt.Errorf("the range %s runs backwards", spelling.Quote(item))
		}
		spans = append(spans, span{first, last})
	}
	// In order, overlapping ranges cost nothing however many there are.
	slices.SortFunc(spans, func(a, b span) int { return a.first - b.first })
	var numbers []int
	next := 0
	for _, s := range spans {
		numbers = appendRange(numbers, max(s.first, next), s.last)
		next = max(next, s.last+1)
	}
	return numbers, nil
}

func parseNumber(text string) (int, error) {
	text = strings.TrimSpace(text)
	n, err := strconv.ParseUint(text, 10, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return 0, fmt.Errorf("%s is not a decimal number", spelling.Quote(text))
	}
	if n >= maxCPUs {
		return 0, fmt.Errorf("%s is above the limit of %d", spelling.Quote(text), maxCPUs-1)
	}
	return int(n), nil
}

func appendRange(numbers []int, first, last int) []int {
	for n := first; n <= last; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}

// parseMask reads the kernel's mask format, such as "ff,0000000f": words of 32
// bits, the highest first.
func parseMask(text string) ([]int, error) {
	if text == "" {
		return nil, nil
	}
	words := strings.Split(text, ",")
	slices.Reverse(words)
	var cpus []int
	for i, word := range words {
		mask, err := strconv.ParseUint(strings.TrimSpace(word), 16, 32)
		if err != nil {
			return nil, fmt.Errorf("%s is not a hexadecimal word of 32 bits", spelling.Quote(word))
		}
		for cpu := 32 * i; mask != 0; cpu, mask = cpu+1, mask>>1 {
			if mask&1 == 0 {
				continue
			}
			if cpu >= maxCPUs {
				return nil, fmt.Errorf("CPU %d is above the limit of %d", cpu, maxCPUs-1)
			}
			cpus = append(cpus, cpu)
		}
	}
	return cpus, nil
}

// unclaimed is the online CPUs that no group has taken yet. It keeps groups
// disjoint and online, whatever the firmware says.
type unclaimed map[int]bool

func newUnclaimed(online []int) unclaimed {
	u := make(unclaimed, len(online))
	for _, cpu := range online {
		u[cpu] = true
	}
	return u
}

// claim takes, and returns, those of cpus that are left.
func (u unclaimed) claim(cpus []int) (taken []int) {
	for _, cpu := range cpus {
		if u[cpu] {
			delete(u, cpu)
			taken = append(taken, cpu)
		}
	}
	return taken
}
