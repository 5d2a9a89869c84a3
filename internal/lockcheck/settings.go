package lockcheck

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

type config struct {
	wait      time.Duration
	ignore    []string
	halt, log string
}

var settings = func() config {
	c, err := parseConfig(os.Getenv)
	if err != nil {
		fmt.Fprintln(os.Stderr, "lockkit:", err)
		os.Exit(2)
	}
	return c
}()

func parseConfig(env func(string) string) (config, error) {
	c := config{
		ignore: strings.Split(env(finding.EnvIgnore), ","),
		halt:   cmp.Or(env(finding.EnvHalt), "never"),
		log:    env(finding.EnvLog),
	}
	var err error
	if c.wait, err = time.ParseDuration(cmp.Or(env(finding.EnvWait), finding.DefaultWait.String())); err != nil || c.wait < finding.MinWait {
		return c, fmt.Errorf("%s=%.40q: want a duration with a unit, such as 30s, and at least %v", finding.EnvWait, env(finding.EnvWait), finding.MinWait)
	}
	if !slices.Contains([]string{"never", "wait", "any"}, c.halt) {
		return c, fmt.Errorf("%s=%.40q: want never, wait or any", finding.EnvHalt, c.halt)
	}
	return c, nil
}

func (c config) halts(kind finding.Kind) bool {
	return c.halt == "any" && kind != finding.Limit || c.halt == "wait" && kind == finding.LongWait
}
