package report

import (
	"fmt"
	"math"
	"strconv"
)

// A Cell is one entry of a table. The zero value is empty.
type Cell struct {
	text    string
	numeric bool
	ratio   *Ratio
}

// String returns what the cell shows.
func (c Cell) String() string { return c.text }

// Text returns a cell of words.
func Text(s string) Cell { return Cell{text: s} }

// Number returns a cell that holds a figure, formatted as by [fmt.Sprintf].
func Number(format string, args ...any) Cell {
	return Cell{text: fmt.Sprintf(format, args...), numeric: true}
}

// Nanoseconds returns a cell that holds a time, to three digits in a unit that fits.
func Nanoseconds(ns float64) Cell { return scaled(ns, " ns", " µs", " ms", " s") }

// PerSecond returns a cell that holds a rate, such as "12.5 M/s".
func PerSecond(rate float64) Cell { return scaled(rate, " /s", " k/s", " M/s", " G/s") }

// scaled shows v in one of units, each a thousand times the one before.
func scaled(v float64, units ...string) Cell {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Number("-")
	}
	for len(units) > 1 && v >= 999.5 {
		v, units = v/1000, units[1:]
	}
	return Number("%s%s", threeDigits(v), units[0])
}

func threeDigits(v float64) string {
	decimals := 2
	switch {
	case v >= 99.95 || v == 0:
		decimals = 0
	case v >= 9.995:
		decimals = 1
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// twoDigits shows a positive v without an exponent, however small it is.
func twoDigits(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 2, 64), 64)
	if rounded >= 1 && rounded < 10 {
		return strconv.FormatFloat(rounded, 'f', 1, 64)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
