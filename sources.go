package lockkit

import (
	"embed"

	"github.com/lockkit/lockkit/internal/sources"
)

// The library's sources travel inside the command, so that "lockkit try" has
// nothing to download. They are embedded here because patterns cannot reach upward.
//
// A pattern cannot exclude tests either, so the first ones take the names that do
// not end in "t.go", and the last ones those that do but not in "est.go".
//
//go:embed adaptive/*[^t].go barrier/*[^t].go numa/*[^t].go
//go:embed queuelock/*[^t].go rwlock/*[^t].go spinlock/*[^t].go
//go:embed internal/atomics/*[^t].go internal/fence/*[^t].go internal/fence/*.s
//go:embed internal/pad/*[^t].go internal/race/*[^t].go internal/readers/*[^t].go internal/rt/*[^t].go
//go:embed internal/spelling/*[^t].go internal/wait/*[^t].go cmd/lockkit/internal/try/watch/*[^t].go
//go:embed */*[^s]t.go */*[^e]st.go internal/*/*[^s]t.go
var library embed.FS

func init() { sources.Library = library }
