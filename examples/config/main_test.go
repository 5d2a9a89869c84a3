package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
)

func TestRun(t *testing.T) {
	const mcs = `{"lock": "mcs"}`
	for _, c := range []struct {
		name, file, env, args string
		status                int
		want                  string
	}{
		{name: "nothing", want: "flavor auto, from the default\ncounted to 1000 under a *adaptive.Mutex\n"},
		{name: "sample", args: "-config config.json", want: "flavor mcs, from the file\ncounted to 1000 under a *queuelock.MCS\n"},
		{name: "file without a lock", file: "{}", want: "auto, from the default"},
		{name: "variable over file", file: mcs, env: "Ticket", want: "ticket, from $APP_LOCK"},
		{name: "blank variable", file: mcs, env: " ", want: "mcs, from the file"},
		{name: "flag over both", file: mcs, env: "ticket", args: "-lock CLH", want: "clh, from the -lock flag"},
		{name: "flag back to auto", file: mcs, args: "-lock auto", want: "auto, from the -lock flag"},
		{name: "UTF-8 mark", file: "\ufeff" + mcs + "\r\n", want: "mcs, from the file"},
		{name: "UTF-16LE", file: "\xff\xfe" + strings.Join(strings.Split(mcs, ""), "\x00") + "\x00", want: "mcs, from the file"},
		{name: "UTF-16BE", file: "\xfe\xff\x00" + strings.Join(strings.Split(mcs, ""), "\x00"), want: "mcs, from the file"},
		{name: "serving", file: mcs, args: "-serve 1ms", want: " requests\n"},
		{name: "help", args: "-h", want: "-lock flavor"},

		{name: "bad flag", args: "-lock msc", status: 2, want: `flag -lock: lockkit: unknown mutex flavor "msc"; did you mean "mcs"?`},
		{name: "bad variable", env: "msc", args: "-lock tas", status: 2, want: "$APP_LOCK: lockkit: unknown"},
		{name: "bad name in file", file: `{"lock": "msc"}`, status: 2, want: "app.json: lockkit: unknown"},
		{name: "bad key", file: `{"lokc": "mcs"}`, status: 2, want: `unknown field "lokc"`},
		{name: "trailing comma", file: "{\n\"lock\": \"mcs\",\n}", status: 2, want: "app.json:3: invalid character"},
		{name: "two objects", file: mcs + mcs, status: 2, want: "more text"},
		{name: "empty file", file: "\n", status: 2, want: "is empty"},
		{name: "negative time", args: "-serve -1s", status: 2, want: "is negative"},
		{name: "no file", args: "-config missing.json", status: 2, want: "missing.json"},
		{name: "file without -config", args: "config.json", status: 2, want: "give a file with -config"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Setenv(lockVariable, c.env)
			args := strings.Fields(c.args)
			if c.file != "" {
				path := filepath.Join(t.TempDir(), "app.json")
				if err := os.WriteFile(path, []byte(c.file), 0o600); err != nil {
					t.Fatal(err)
				}
				args = append(args, "-config", path)
			}
			var out strings.Builder
			if status := run(args, &out, &out); status != c.status || !strings.Contains(out.String(), c.want) {
				t.Errorf("status %d and\n%swant status %d and %q", status, &out, c.status, c.want)
			}
		})
	}
}

func TestServeFollowsTheFile(t *testing.T) {
	t.Setenv(lockVariable, "")
	path := filepath.Join(t.TempDir(), "app.json")
	edits := []string{`{"lock": "mcs"}`, `{"lock": "MCS"}`, `{"lo`, `{"lock": "sync"}`}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var out strings.Builder
	serve(ctx, &out, func() (adaptive.Flavor, string, error) {
		if err := os.WriteFile(path, []byte(edits[0]), 0o600); err != nil {
			t.Error(err)
		}
		if edits = edits[1:]; len(edits) == 0 {
			cancel()
		}
		return chooseFlavor("", path)
	})
	want := "serving under mcs, from the file\nstaying with mcs: " + path + ": unexpected EOF\nserving under sync, from the file\nserved "
	if !strings.HasPrefix(out.String(), want) {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
