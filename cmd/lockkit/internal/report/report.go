// Package report presents measurements: as text for a terminal, in the format
// that benchstat reads, as one self-contained HTML page with charts, or as an image.
//
// Every string is plain text, whoever wrote it. Each format escapes what it must.
package report

// A Report is the outcome of one run of a command.
type Report struct {
	Title          string
	Facts          []Fact // the machine and the settings
	Tables         []Table
	Notes          []string // caveats, one paragraph each
	Recommendation []string // the conclusion, one paragraph each
	Legend         []Fact   // what the columns mean
	AnswerFirst    bool     // the text, like the page, starts with the recommendation
	Chart          Table    // what [Report.SVG] draws

	// Results are the raw rounds. The go format shows them in place of the tables.
	Results []Result
}

// A Fact is a named setting. In the go format it is a configuration line, so Key
// should be a lower-case word.
type Fact struct{ Key, Value string }

// A Table is rows of cells under column headings. On the HTML page each column of
// ratios is also a bar chart. Without columns it is only its title and caption.
type Table struct {
	Title   string
	Caption string // what the table shows, said before it
	Columns []string
	Rows    []Row
	Notes   []string
	Lead    bool // a conclusion: the HTML page shows it before the others
	Detail  bool // the HTML page shows it folded
}

// A Row has a cell for each column, or fewer.
type Row struct {
	Cells   []Cell
	Summary bool // sums up the rows before it, and is set off from them
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, Row{Cells: cells}) }

// AddSummary appends a row that sums up those before it.
func (t *Table) AddSummary(cells ...Cell) {
	t.Rows = append(t.Rows, Row{Cells: cells, Summary: true})
}

// A Result is one round of one benchmark: a line of the go format.
type Result struct {
	Config     []Fact // such as pkg; in force until a later Result changes it
	Name       string // without the prefix "Benchmark"
	Iterations int64
	Values     []Value
}

// A Value is a measurement with its unit, such as "ns/op".
type Value struct {
	Value float64
	Unit  string
}

// A column is what the formats need to know of a table's column.
type column struct {
	Heading string
	Numeric bool // holds a number or a ratio, so aligns to the right
	Charted bool // holds a ratio
}

func (t *Table) layout() []column {
	columns := make([]column, len(t.Columns))
	for i, heading := range t.Columns {
		c := &columns[i]
		c.Heading = heading
		for _, row := range t.Rows {
			c.Numeric = c.Numeric || row.cell(i).numeric
			c.Charted = c.Charted || row.cell(i).ratio != nil
		}
	}
	return columns
}

func (r Row) cell(i int) Cell {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return Cell{}
}
