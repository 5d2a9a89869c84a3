// Lockkit measures locks on this machine and on your own code.
//
// Usage:
//
//	lockkit bench [flags]
//	lockkit build [flags] -o FILE PACKAGE
//	lockkit check [flags] PACKAGES
//	lockkit info
//	lockkit try [flags] PACKAGES
//	lockkit version
//
// "lockkit help COMMAND" lists a command's flags. The exit status is 0 on success,
// 1 on failure, 2 for a bad command line, 3 if check has findings, and 130 after an
// interrupt.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/check"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/internal/spelling"
)

// A command is one verb of the command line.
type command struct {
	name, summary string
	// run gets the arguments after the verb. An interrupt cancels ctx.
	run func(ctx context.Context, args []string, stdout, stderr io.Writer) error
}

var commands = []command{
	{"bench", "compare the locks with the standard library's on this machine", runBench},
	{"build", "build your program with its locks swapped, without editing it", runBuild},
	{"check", "find deadlocks by running your tests, without editing them", runCheck},
	{"info", "describe this machine, the flavors and what the chooser would pick", runInfo},
	{"try", "measure the flavors on your own code, without editing it", runTry},
	{"version", "print the version of lockkit, and of the Go that built it", runVersion},
}

const (
	exitFailure     = 1
	exitUsage       = 2
	exitFindings    = 3
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second interrupt ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run carries out a command line and returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		printUsage(stderr)
		return exitUsage
	}
	if isHelp(args[0]) {
		if len(args) == 1 || isHelp(args[1]) {
			printUsage(stdout)
			return 0
		}
		args = []string{args[1], "-help"}
	}
	var names []string
	for _, c := range commands {
		if c.name == args[0] {
			return c.exit(ctx, c.run(ctx, args[1:], stdout, stderr), stderr)
		}
		names = append(names, c.name)
	}
	fmt.Fprintf(stderr, "lockkit: unknown command %s;%s the commands are %s\nRun 'lockkit help' for usage.\n",
		spelling.Quote(args[0]), spelling.Suggest(args[0], names), strings.Join(names, ", "))
	return exitUsage
}

// exit reports how c ended and returns the exit status for it.
func (c command) exit(ctx context.Context, err error, stderr io.Writer) int {
	switch {
	case errors.As(err, new(usageError)), errors.As(err, new(swap.OptionError)):
		fmt.Fprintf(stderr, "lockkit %s: %v\nRun 'lockkit help %[1]s' for usage.\n", c.name, err)
		return exitUsage
	case ctx.Err() != nil && (err == nil || errors.Is(err, ctx.Err())):
		fmt.Fprintf(stderr, "lockkit %s: interrupted\n", c.name)
		return exitInterrupted
	case err == nil || errors.Is(err, flag.ErrHelp):
		return 0
	case errors.Is(err, check.ErrFindings):
		return exitFindings
	}
	fmt.Fprintf(stderr, "lockkit %s: %v\n", c.name, err)
	return exitFailure
}

func isHelp(arg string) bool {
	return arg == "help" || arg == "-h" || arg == "-help" || arg == "--help"
}

func printUsage(w io.Writer) {
	fmt.Fprint(w, "Usage: lockkit COMMAND [flags]\n\nCommands:\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-8s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\nRun 'lockkit help COMMAND' for a command's flags.\n")
}
