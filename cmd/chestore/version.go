package main

import "runtime/debug"

// release is set by scripts/package, with the linker's -X.
var release string

// version falls back on what the go command has stamped: a module version under
// go install, or one made from the commit in a checkout.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
