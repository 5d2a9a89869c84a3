package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
)

const versionUsage = `Usage: lockkit version

Version prints the version of lockkit, and the Go and the platform that it was
built with. A build from a clone is named after its commit.`

func runVersion(_ context.Context, args []string, stdout, _ io.Writer) error {
	if err := parseOnlyFlags(flag.NewFlagSet("version", flag.ContinueOnError), versionUsage, args, stdout); err != nil {
		return err
	}
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	_, err := fmt.Fprintf(stdout, "lockkit %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
