package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// writeGo follows go.dev/design/14313-benchmark-format. Its readers skip lines
// that start with "#", so notes and the recommendation go along.
func (r *Report) writeGo(b *bytes.Buffer) {
	inForce := map[string]string{}
	configure := func(facts []Fact) {
		for _, f := range facts {
			if inForce[f.Key] != f.Value {
				inForce[f.Key] = f.Value
				fmt.Fprintf(b, "%s: %s\n", strings.ToLower(oneWord(f.Key)), oneLine(f.Value))
			}
		}
	}
	configure(r.Facts)
	for _, result := range r.Results {
		configure(result.Config)
		fmt.Fprintf(b, "Benchmark%s\t%d", oneWord(result.Name), result.Iterations)
		for _, v := range result.Values {
			fmt.Fprintf(b, "\t%.8g %s", v.Value, oneWord(v.Unit))
		}
		b.WriteByte('\n')
	}
	for _, paragraph := range slices.Concat(r.Notes, r.Recommendation) {
		for line := range strings.Lines(paragraph) {
			fmt.Fprintln(b, "#", strings.TrimRight(oneLine(line), " "))
		}
	}
}

func oneWord(s string) string { return strings.ReplaceAll(oneLine(s), " ", "_") }
