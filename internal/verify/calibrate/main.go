//go:build linux && amd64

// Calibrate measures the times that the scheduled model takes for a machine, and prints them
// as manycore/testdata/host.json holds them. It needs two idle cores, and about five seconds.
// With them it records the grid, which it reads from standard input and takes no time from:
//
//	lockkit bench -format go -workloads grid -locks auto | calibrate
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/lockkit/lockkit/internal/verify/sim"
)

type host struct {
	Processor string
	Hardware  sim.Hardware
	Grid      map[string]cell
}

// A cell has the nanoseconds for each operation.
type cell struct{ Sync, Adaptive float64 }

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "calibrate:", err)
		os.Exit(1)
	}
}

func run() error {
	if min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) < 2 {
		return errors.New("it takes two cores to measure a transfer")
	}
	h, err := readGrid(os.Stdin) // to its end, so the benchmark is over
	if err != nil {
		return err
	}
	h.Hardware = measure()
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "\t")
	return out.Encode(h)
}

var result = regexp.MustCompile(`^BenchmarkMutex/workload=grid-(\d+-\d+)/goroutines=(\d+)/lock=(sync|auto)-2\s+\d+\s+([\d.]+) ns/op`)

func readGrid(r io.Reader) (host, error) {
	h, rounds := host{Grid: map[string]cell{}}, map[string]map[string][]float64{"sync": {}, "auto": {}}
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		if name, ok := strings.CutPrefix(lines.Text(), "cpu: "); ok {
			h.Processor = name
		} else if m := result.FindStringSubmatch(lines.Text()); m != nil {
			ns, err := strconv.ParseFloat(m[4], 64)
			if err != nil {
				return h, err
			}
			key := m[1] + "/" + m[2]
			rounds[m[3]][key] = append(rounds[m[3]][key], ns)
		}
	}
	for key, std := range rounds["sync"] {
		if ours := rounds["auto"][key]; ours != nil {
			h.Grid[key] = cell{median(std), median(ours)}
		}
	}
	if len(h.Grid) == 0 && lines.Err() == nil {
		return h, errors.New("standard input has no cell of the grid for sync and auto at GOMAXPROCS 2")
	}
	return h, lines.Err()
}

// median rounds to hundredths.
func median(values []float64) float64 {
	slices.Sort(values)
	return math.Round(100*values[len(values)/2]) / 100
}
