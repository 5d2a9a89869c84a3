package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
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
	err := parseWithHints(flags, args)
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

func verbatim(s string) (string, error) { return s, nil }

// addTargetFlags adds the flags of every command that swaps locks.
func addTargetFlags(flags *flag.FlagSet, t *swap.Target) {
	flags.Func("only", "swap only the locks with these comma-separated `names`, such as Cache.mu or cache.Cache.mu", appendEach(&t.Only, verbatim))
	flags.Func("deps", "also swap the locks of the imported packages that match these comma-separated\n"+
		"`patterns`, such as example.com/lru/... or all. The standard library is out of reach", appendEach(&t.Deps, verbatim))
	flags.Func("tags", "comma-separated build `tags`", func(tags string) error {
		if strings.ContainsFunc(tags, func(c rune) bool {
			return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("_., ", c)
		}) {
			return errors.New("want build tags with commas between them")
		}
		if tags != "" {
			t.BuildFlags = append(t.BuildFlags, "-tags="+tags)
		}
		return nil
	})
}

// passOn adds flags of go build, which collect in list. Those of switches take no value.
func passOn(flags *flag.FlagSet, list *[]string, switches, others string) {
	collect := func(name string) func(string) error {
		return func(value string) error {
			*list = append(*list, "-"+name+"="+value)
			return nil
		}
	}
	for name := range strings.FieldsSeq(switches) {
		flags.BoolFunc(name, "as for go build", collect(name))
	}
	for name := range strings.FieldsSeq(others) {
		flags.Func(name, "as for go build", collect(name))
	}
}

// parseWithHints explains a bad duration, of which package flag says only "parse error".
func parseWithHints(flags *flag.FlagSet, args []string) error {
	flags.VisitAll(func(f *flag.Flag) {
		if value, ok := f.Value.(flag.Getter); ok {
			if _, ok := value.Get().(time.Duration); ok {
				f.Value = hintedDuration{value}
			}
		}
	})
	defer flags.VisitAll(func(f *flag.Flag) { // the help goes by the value's type
		if hinted, ok := f.Value.(hintedDuration); ok {
			f.Value = hinted.Value
		}
	})
	return flags.Parse(args)
}

type hintedDuration struct{ flag.Value }

func (d hintedDuration) Set(s string) error {
	if d.Value.Set(s) == nil {
		return nil
	}
	if _, err := time.ParseDuration(s + "s"); err == nil && strings.Trim(s, "0123456789.") == "" {
		return fmt.Errorf("a duration needs a unit, as in %ss or %[1]sms", s)
	}
	return errors.New("want a duration such as 500ms or 2m")
}
