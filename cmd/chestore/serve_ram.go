package main

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// availableRAM is the least of the machine's RAM and the limits of the
// process's control groups, from Linux's files under root. It is 0 if unknown.
func availableRAM(root fs.FS) int64 {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name) // a missing file sets no limit
		return string(text)
	}
	var limits []int64
	note := func(number string, unit int64) {
		if n, err := strconv.ParseInt(strings.TrimSpace(number), 10, 64); err == nil {
			limits = append(limits, n*unit)
		}
	}
	if words := strings.Fields(read("proc/meminfo")); len(words) > 1 && words[0] == "MemTotal:" {
		note(words[1], 1024)
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		for _, file := range limitFiles(strings.TrimSpace(line)) {
			note(read(file), 1)
		}
	}
	if len(limits) == 0 {
		return 0
	}
	return slices.Min(limits)
}

// limitFiles lists the memory limits of a control group and of those above it,
// given its line "ID:CONTROLLERS:PATH". Version 2 names no controllers.
func limitFiles(line string) (files []string) {
	_, line, _ = strings.Cut(line, ":")
	controllers, group, _ := strings.Cut(line, ":")
	mount, names := "sys/fs/cgroup", []string{"memory.max", "memory.high"}
	if slices.Contains(strings.Split(controllers, ","), "memory") {
		mount, names = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}
	} else if controllers != "" {
		return nil
	}
	for group = path.Join("/", group); ; group = path.Dir(group) {
		for _, name := range names {
			files = append(files, path.Join(mount, group, name))
		}
		if group == "/" {
			return files
		}
	}
}
