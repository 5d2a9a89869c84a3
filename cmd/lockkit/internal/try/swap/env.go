package swap

import (
	"fmt"
	"reflect"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// Env is the flavor whose locks run as LOCKKIT_FLAVOR and LOCKKIT_RW_FLAVOR say.
var Env = Flavor{"env", [find.Kinds]reflect.Type{reflect.TypeFor[adaptive.Selectable](), reflect.TypeFor[adaptive.RWSelectable]()}}

// addEnvReader makes Env's aliases read the environment. Every lock takes its type from
// that package, so it is initialized before any package that can use one.
func (p *Program) addEnvReader() error {
	return p.Workspace.AddFile(Env.AliasPackage()+"/init.go", fmt.Appendf(nil, `package %s

import (
	"os"

	"%s/adaptive"
)

func init() {
	if err := adaptive.DefaultsFromEnv(); err != nil {
		os.Stderr.WriteString(err.Error() + "\n")
		os.Exit(2)
	}
}
`, Env.AliasPackage(), workspace.Copy))
}
