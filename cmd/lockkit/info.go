package main

import (
	"context"
	"flag"
	"io"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/info"
)

const infoUsage = `Usage: lockkit info

Info describes this machine, lists the flavors, and shows what the chooser would
pick here for some typical loads.`

func runInfo(_ context.Context, args []string, stdout, _ io.Writer) error {
	if err := parseOnlyFlags(flag.NewFlagSet("info", flag.ContinueOnError), infoUsage, args, stdout); err != nil {
		return err
	}
	return info.Write(stdout)
}
