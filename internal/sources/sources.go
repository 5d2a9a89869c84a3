// Package sources hands the library's source files from the root package, which
// alone can embed them, to the command.
package sources

import "io/fs"

// Library holds the files by their paths in the module. It is nil unless the root
// package is imported.
var Library fs.FS
