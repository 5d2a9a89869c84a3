package check

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

// A report is also the output of -format json, whose lists are never null.
type report struct {
	Findings  []packageFinding `json:"findings"`
	Limits    []string         `json:"limits"`
	Packages  []packageResult  `json:"packages"`
	Swapped   int              `json:"swapped"` // declarations of sync's locks
	Unchecked []Unchecked      `json:"unchecked"`

	seen map[string]bool
}

type packageFinding struct {
	Package string `json:"package"` // whose tests found it first
	finding.Finding
}

type packageResult struct {
	Path   string `json:"path"`
	Status status `json:"status"`
	Output string `json:"output,omitempty"` // an excerpt, after a failure
}

type status string

const (
	passed  status = "passed"
	failed  status = "failed"
	stopped status = "stopped" // by a long wait or an interrupt
	noTests status = "no-tests"
)

func newReport(swapped int, unchecked []Unchecked) *report {
	return &report{
		Findings: []packageFinding{}, Limits: []string{}, Swapped: swapped,
		Unchecked: append([]Unchecked{}, unchecked...), seen: map[string]bool{},
	}
}

func (r *report) add(result packageResult, found []finding.Finding) {
	r.Packages = append(r.Packages, result)
	for _, f := range found {
		switch key := f.Key(); {
		case r.seen[key]:
		case f.Kind == finding.Limit:
			r.seen[key], r.Limits = true, append(r.Limits, f.Summary)
		default:
			r.seen[key], r.Findings = true, append(r.Findings, packageFinding{result.Path, f})
		}
	}
}

func (r *report) any(s status) bool {
	return slices.ContainsFunc(r.Packages, func(p packageResult) bool { return p.Status == s })
}

// verdict is nil only if tests ran to their end and found nothing.
func (r *report) verdict() error {
	switch {
	case len(r.Findings) > 0:
		return ErrFindings
	case r.any(failed):
		return errors.New("tests failed, so the check is not complete; fix them, or leave them out with -skip")
	case !r.any(passed):
		return errors.New("no test ran; see -run and -skip")
	}
	return nil
}

func (r *report) write(w io.Writer, asJSON bool) error {
	if asJSON {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	}
	var b bytes.Buffer
	for _, f := range r.Findings {
		fmt.Fprint(&b, f.Finding)
	}
	for _, p := range r.Packages {
		switch p.Status {
		case failed:
			fmt.Fprintln(&b, "FAIL", p.Output)
		case stopped:
			fmt.Fprintf(&b, "The tests of %s were stopped before their end.\n", p.Path)
		}
	}
	for _, u := range r.Unchecked {
		fmt.Fprintln(&b, u)
	}
	for _, limit := range r.Limits {
		fmt.Fprintln(&b, "Note:", limit)
	}
	fmt.Fprintf(&b, "%s in the tests of %s, with %s of sync's locks checked.\n",
		count(len(r.Findings), "finding"), count(len(r.Packages), "package"), count(r.Swapped, "declaration"))
	_, err := b.WriteTo(w)
	return err
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
