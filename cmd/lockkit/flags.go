package main

import (
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/lockkit/lockkit/internal/spelling"
)

// A usageError is a mistake on the command line. It ends in exit status 2.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// parseFlags parses args into flags, which must be [flag.ContinueOnError]. Asked
// for help, it prints usage and the flags to stdout and returns [flag.ErrHelp].
func parseFlags(flags *flag.FlagSet, usage string, args []string, stdout io.Writer) error {
	flags.SetOutput(io.Discard)
	err := flags.Parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(stdout, usage)
		flags.SetOutput(stdout)
		flags.PrintDefaults()
	} else if err != nil {
		return usageError{err}
	}
	return err
}

// parseOnlyFlags is parseFlags for a command that takes no other arguments.
func parseOnlyFlags(flags *flag.FlagSet, usage string, args []string, stdout io.Writer) error {
	if err := parseFlags(flags, usage, args, stdout); err != nil || flags.NArg() == 0 {
		return err
	}
	return usageErrorf("unexpected argument %s", spelling.Quote(flags.Arg(0)))
}
