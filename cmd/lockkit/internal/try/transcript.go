package try

import (
	"bytes"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
)

const (
	excerptLines   = 12
	maxFailedTests = 100
	maxLine        = 4096 // of a longer line, only the end is kept
)

// A result is a benchmark's, with the name that selects it.
type result struct {
	report.Result
	function string
}

var procsSuffix = regexp.MustCompile(`-\d+$`)

// A transcript takes a test binary's output, however much, and keeps what matters.
type transcript struct {
	results     []result
	failedTests []string
	crashed     bool
	cpu         string
	timedOut    bool
	took        time.Duration

	started string // the benchmark that last said so
	partial []byte
	lines   []string // the first of a failure or, until there is one, the latest
	failed  bool
}

func (t *transcript) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		t.partial = append(t.partial, piece...)
		if extra := len(t.partial) - maxLine; extra > 0 {
			t.partial = append(t.partial[:0], t.partial[extra:]...)
		}
		if piece[len(piece)-1] == '\n' {
			t.endLine()
		}
	}
	return len(p), nil
}

func (t *transcript) finish(took time.Duration) {
	t.endLine()
	t.took = took
}

func (t *transcript) endLine() {
	line := strings.TrimRight(string(t.partial), "\r\n")
	if t.partial = t.partial[:0]; line == "" {
		return
	}
	if r, ok := parseResult(line); ok {
		function := procsSuffix.ReplaceAllString(r.Name, "")
		if r.Name == t.started { // a name of its own may end so
			function = r.Name
		}
		t.results = append(t.results, result{r, function})
	} else if _, name, ok := strings.Cut(line, "Benchmark"); ok && !strings.ContainsAny(name, " \t") {
		t.started = name
	} else if rest, ok := strings.CutPrefix(line, "--- FAIL: "); ok && len(t.failedTests) < maxFailedTests {
		if name, _, _ := strings.Cut(rest, " "); token.IsIdentifier(name) && !slices.Contains(t.failedTests, name) {
			t.failedTests = append(t.failedTests, name)
		}
	} else if cpu, ok := strings.CutPrefix(line, "cpu: "); ok && t.cpu == "" {
		t.cpu = strings.TrimSpace(cpu)
	}
	t.timedOut = t.timedOut || strings.HasPrefix(line, "panic: test timed out")
	t.crashed = t.crashed || strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ")
	if !t.failed && (t.crashed || strings.HasPrefix(line, "--- FAIL")) {
		// In a verbose run the reason comes before the verdict, indented.
		reasons := len(t.lines)
		for reasons > max(0, len(t.lines)-excerptLines/2) && strings.HasPrefix(t.lines[reasons-1], "    ") {
			reasons--
		}
		t.failed, t.lines = true, t.lines[reasons:]
	}
	if len(t.lines) < excerptLines {
		t.lines = append(t.lines, line)
	} else if !t.failed {
		t.lines = append(t.lines[1:], line)
	}
}

func (t *transcript) excerpt() string {
	if len(t.lines) == 0 {
		return ""
	}
	return "    " + strings.Join(t.lines, "\n    ")
}

var resultLine = regexp.MustCompile(`Benchmark[\pL\pN_]*([/-]\S*)? *\t *\d+\t.*`)

// parseResult reads a benchmark's result, which may follow other output on its line.
func parseResult(line string) (r report.Result, ok bool) {
	fields := strings.Fields(resultLine.FindString(line))
	if len(fields) < 4 || len(fields)%2 != 0 {
		return r, false
	}
	var err error
	r.Name = strings.TrimPrefix(fields[0], "Benchmark")
	r.Iterations, err = strconv.ParseInt(fields[1], 10, 64)
	for i := 2; i < len(fields) && err == nil; i += 2 {
		v := report.Value{Unit: fields[i+1]}
		v.Value, err = strconv.ParseFloat(fields[i], 64)
		r.Values = append(r.Values, v)
	}
	return r, err == nil
}

// nanosPerOp is 0 if the benchmark suppressed the figure.
func (r result) nanosPerOp() float64 {
	for _, v := range r.Values {
		if v.Unit == "ns/op" {
			return v.Value
		}
	}
	return 0
}
