package report

import (
	"bytes"
	"encoding/xml"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/perf/benchfmt"
)

func render(t *testing.T, r *Report, f Format) string {
	t.Helper()
	var b strings.Builder
	if err := r.Write(&b, f); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestSpeedup(t *testing.T) {
	base := []float64{100, 102, 98, 101, 99}
	for _, c := range []struct {
		name string
		ours []float64
		want string
	}{
		{"faster", []float64{50, 51, 49, 50.5, 45}, "2.00× ±10%"},
		{"slower", []float64{200, 204, 196, 202, 198}, "0.50× ±0%"},
		{"far slower", []float64{1e5, 102e3, 98e3, 101e3, 99e3}, "0.001× ±0%"},
		{"lopsided", []float64{50, 51, 49, 50.5, 9}, "2.00× (2.0–11)"},
		{"tiny and lopsided", []float64{1e7, 102e5, 98e5, 101e5, 99e4}, "0.00001× (0.00001–0.0001)"},
		{"noise", []float64{97, 103, 100, 96, 99}, "~ (1.00×)"},
		{"too few rounds", []float64{50, 51, 49}, "~ (2.00×)"},
		{"just enough rounds", []float64{50, 51, 49, 50.5}[:MinRounds], "2.00× ±0%"},
		{"unusable rounds", []float64{0, math.NaN(), math.Inf(1), -1}, "-"},
		{"no rounds", nil, "-"},
	} {
		if got := Speedup(base, c.ours).String(); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestMeanSpeedupIsGeometric(t *testing.T) {
	r := MeanSpeedup(
		[][]float64{{8, 8, 8, 8, 8}, {100, 100, 100, 100}},
		[][]float64{{1, 1, 1, 1, 1}, {200, 200, 200, 200}})
	if math.Abs(r.Center-2) > 1e-9 || r.Rounds != 4 || !r.Better() {
		t.Errorf("8× and 0.5× gave %+v, want 2× over 4 rounds", r)
	}
	if r := MeanSpeedup(nil, nil); r != (Ratio{}) {
		t.Errorf("no benchmarks gave %+v", r)
	}
}

func TestACostIsBetterBelowOne(t *testing.T) {
	gain, loss := Ratio{2, 1.6, 4, true, 5, false}.AsCost(), Ratio{0.5, 0.5, 0.5, true, 5, false}.AsCost()
	if gain.String() != "0.50× (0.25–0.62)" || !gain.Better() || gain.Worse() || loss.Center != 2 || !loss.Worse() || loss.Better() {
		t.Errorf("got %+v and %+v", gain, loss)
	}
}

func TestSVG(t *testing.T) {
	const s = "<a> & \"b\"\x1b"
	r := &Report{Facts: []Fact{{"cpu", s}}, Chart: Table{Title: s, Columns: []string{s, "speed", "time"}}}
	twice := Ratio{2, 2, 2, true, 5, false}
	r.Chart.AddSummary(Text(s), twice.Cell(), twice.AsCost().Cell())
	r.Chart.Add(Text("unmeasured"), Ratio{}.Cell())
	var image struct {
		XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
		Texts   []string `xml:"text"`
		Rects   []struct {
			Class string  `xml:"class,attr"`
			X     float64 `xml:"x,attr"`
			Width float64 `xml:"width,attr"`
		} `xml:"rect"`
	}
	if err := xml.Unmarshal(r.SVG(), &image); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{oneLine(s), "speed, higher is better", "time, lower is better", "2.00×", "0.50×"} {
		if !slices.Contains(image.Texts, want) {
			t.Errorf("no %q among %q", want, image.Texts)
		}
	}
	var bars []float64
	for _, rect := range image.Rects {
		if rect.Class == "better" {
			bars = append(bars, rect.X-svgMargin-labelWidth, rect.Width)
		}
	}
	if want := []float64{axisWidth / 2, axisWidth / 2, panelWidth, axisWidth / 2}; !slices.Equal(bars, want) {
		t.Errorf("the bars' starts and widths are %v, want %v", bars, want)
	}
}

func TestUnits(t *testing.T) {
	for want, c := range map[string]Cell{
		"8.04 ns": Nanoseconds(8.04), "1.00 µs": Nanoseconds(999.7), "12.5 ms": Nanoseconds(12.5e6),
		"7200 s": Nanoseconds(7.2e12), "125 M/s": PerSecond(125e6), "-": PerSecond(math.NaN()),
	} {
		if c.String() != want {
			t.Errorf("got %q, want %q", c, want)
		}
	}
}

func TestText(t *testing.T) {
	table := Table{Title: "Speed", Columns: []string{"lock", "time", "ratio"}}
	table.Add(Text("sync"), Nanoseconds(1500))
	table.AddSummary(Text("auto"), Nanoseconds(8), Ratio{2, 1.9, 2.1, true, 5, false}.Cell())
	r := &Report{Title: "Run", Facts: []Fact{{"cpu", "fast"}}, Tables: []Table{table}, Recommendation: []string{"Swap."}}
	want := `Run
  cpu  fast

Speed
  lock     time      ratio
  ----  -------  ---------
  sync  1.50 µs
  ----  -------  ---------
  auto  8.00 ns  2.00× ±5%

Recommendation
  Swap.
`
	if got := render(t, r, FormatText); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestUserTextStaysText(t *testing.T) {
	const s = "<script>\"\x1b[2J\nBenchmarkForged 1 1 ns/op\n"
	table := Table{Title: s, Caption: s, Columns: []string{s}, Rows: []Row{{Cells: []Cell{Text(s)}}}, Notes: []string{s}}
	r := &Report{
		Title: s, Facts: []Fact{{"key", s}}, Tables: []Table{table}, Notes: []string{s}, Recommendation: []string{s},
		Results: []Result{{Config: []Fact{{"pkg", "p"}}, Name: "A" + s, Iterations: 3, Values: []Value{{1.5, "widgets/op"}}}},
	}
	if page := render(t, r, FormatHTML); strings.Contains(page, "<script") || strings.Count(page, "&lt;script") != 10 {
		t.Errorf("the page does not show the text ten times, escaped:\n%s", page)
	}
	if strings.Contains(render(t, r, FormatText), "\x1b") {
		t.Error("an escape sequence reached the terminal")
	}
	results := 0
	for reader := benchfmt.NewReader(strings.NewReader(render(t, r, FormatGo)), "report"); reader.Scan(); results++ {
		got, ok := reader.Result().(*benchfmt.Result)
		if !ok || got.Iters != 3 || got.Values[0].Value != 1.5 || got.GetConfig("pkg") != "p" {
			t.Errorf("benchfmt read %+v", reader.Result())
		}
	}
	if results != 1 {
		t.Errorf("benchfmt read %d results, want 1", results)
	}
}

func TestPageChartsRatios(t *testing.T) {
	table := Table{Columns: []string{"ratio"}}
	table.Add(Ratio{2, 2, 2, true, 5, false}.Cell())
	table.Add(Ratio{0.5, 0.5, 0.5, true, 5, false}.Cell())
	table.Add(Ratio{1, 0.5, 2, false, 5, false}.Cell())
	page := render(t, &Report{Tables: []Table{table}}, FormatHTML)
	for _, want := range []string{
		`class="better" x="50.0%" width="50.0%"`, `class="worse" x="0.0%" width="50.0%"`,
		`class="same" x="50.0%" width="0.0%"`, `class="spread" x="0.0%" width="100.0%"`,
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if outside := regexp.MustCompile(`https?:|src=|url\(|@import`).FindString(page); outside != "" {
		t.Errorf("the page loads something: %s", outside)
	}
}

func TestProgress(t *testing.T) {
	var b bytes.Buffer
	quiet := NewProgress(&b)
	quiet.Step(1, 2, "x")
	quiet.Clear()
	if b.Len() > 0 {
		t.Fatalf("wrote %q to something that is no terminal", &b)
	}
	p := &Progress{w: &b, start: time.Now(), columns: func() int { return 8 }}
	p.Step(0, 0, "a long label")
	p.Step(0, 0, "b\nc")
	p.Clear()
	if want := "\ra long \rb c    \r     \r"; b.String() != want {
		t.Errorf("drew %q, want %q", &b, want)
	}
}
