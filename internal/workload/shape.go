package workload

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockkit/lockkit/internal/spelling"
)

// A pattern such as grid-IN-OUT names a family of workloads. Any numbers within
// these limits may stand for its placeholders.
const (
	maxUnits     = 1_000_000 // for IN, for OUT, and for all of a request
	maxTakes     = 1000
	maxWaveUnits = 1_000_000_000 // for the requests that arrive together
)

// named fills in w's name and summary from its numbers.
func (w Workload) named() Workload {
	numbers := strings.NewReplacer("IN", strconv.Itoa(w.in), "OUT", strconv.Itoa(w.out), "TAKES", strconv.Itoa(w.takes),
		"PERCENT", strconv.FormatFloat(float64(w.writes)/perPercent, 'f', -1, 64))
	w.Name, w.Summary = numbers.Replace(w.pattern), numbers.Replace(w.about)
	return w
}

// limit returns the most goroutines that w can run with.
func (w Workload) limit() int {
	switch {
	case w.most > 0:
		return w.most
	case w.takes > 0:
		return maxWaveUnits / (w.takes * w.opUnits())
	}
	return math.MaxInt
}

// shape returns the workload that name describes and its group, or no group if
// name belongs to no family. It has the goroutine counts of the last of its family.
func (k Kind) shape(name string) (shaped Workload, group string, err error) {
	family, numbers := splitAt(name, "0123456789")
	var patterns []string
	for _, g := range k.Groups {
		counts := []int(nil)
		for _, w := range g.Workloads {
			if w.Goroutines != nil {
				counts = w.Goroutines
			}
			if f, placeholders := splitAt(w.pattern, "IOPT"); f == family && len(numbers) > 0 {
				if patterns = append(patterns, w.pattern); len(placeholders) == len(numbers) {
					w.Goroutines, w.Survey, group = counts, nil, g.Name
					shaped, err = w.with(placeholders, numbers)
				}
			}
		}
	}
	if group == "" && patterns != nil {
		err = fmt.Errorf("want %s", strings.Join(slices.Compact(patterns), " or "))
	}
	if err != nil {
		return shaped, "", fmt.Errorf("workload %s: %w", spelling.Quote(name), err)
	}
	return shaped, group, nil
}

// splitAt cuts a name before the first of chars, and the rest at each dash.
func splitAt(name, chars string) (family string, fields []string) {
	i := strings.IndexAny(name, chars)
	if i < 0 {
		return name, nil
	}
	return name[:i], strings.Split(name[i:], "-")
}

// with returns w with numbers for its placeholders.
func (w Workload) with(placeholders, numbers []string) (Workload, error) {
	for i, placeholder := range placeholders {
		var err error
		switch text := numbers[i]; placeholder {
		case "IN":
			w.in, err = between(text, 0, maxUnits)
		case "OUT":
			w.out, err = between(text, 0, maxUnits)
		case "TAKES":
			w.takes, err = between(text, 1, maxTakes)
		case "PERCENT":
			w.writes, err = millionths(text)
		}
		if err != nil {
			return w, fmt.Errorf("%s in %s %w", placeholder, w.pattern, err)
		}
	}
	if w.takes*(w.in+w.out) > maxUnits {
		return w, fmt.Errorf("TAKES × (IN + OUT) in %s must be at most %d", w.pattern, maxUnits)
	}
	w.Goroutines = slices.Clone(w.Goroutines)
	for i, n := range w.Goroutines {
		w.Goroutines[i] = min(n, w.limit())
	}
	return w.named(), nil
}

func between(text string, least, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("must be a whole number from %d to %d", least, most)
	}
	return n, nil
}

func millionths(percent string) (int, error) {
	p, _ := strconv.ParseFloat(percent, 64)
	if !regexp.MustCompile(`^\d+(\.\d{1,4})?$`).MatchString(percent) || p > 100 {
		return 0, errors.New("must be from 0 to 100, with at most four decimals")
	}
	return int(math.Round(p * perPercent)), nil
}

// patterns lists the families of k.
func (k Kind) patterns() (patterns []string) {
	for _, g := range k.Groups {
		for _, w := range g.Workloads {
			if w.pattern != "" && !slices.Contains(patterns, w.pattern) {
				patterns = append(patterns, w.pattern)
			}
		}
	}
	return patterns
}
