// Package lockkit is the root of a drop-in lock and barrier toolkit, and exports
// nothing. Start with [github.com/lockkit/lockkit/adaptive].
package lockkit
