// Package interop tests the chestore binary against NDNts, and its own tools
// against each other. It has no code of its own. The NDNts tests need Node,
// and `npm ci` run in this folder.
package interop
