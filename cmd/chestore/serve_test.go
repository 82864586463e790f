package main

import (
	"runtime"
	"runtime/debug"
	"testing"
	"testing/fstest"
	"time"
)

func TestAvailableRAMIsTheTightestLimit(t *testing.T) {
	const machine = "MemTotal:        4096 kB\nMemFree: 1 kB\n"
	for want, files := range map[int64]map[string]string{
		0:       {},
		4 << 20: {"proc/meminfo": machine, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"},
		1000: {
			"proc/meminfo": machine, "proc/self/cgroup": "0::/a.slice/b.service\n",
			"sys/fs/cgroup/a.slice/memory.max": "1000\n", "sys/fs/cgroup/a.slice/b.service/memory.max": "2000\n",
		},
		500: {"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n", "sys/fs/cgroup/a/memory.high": "500\n"},
		3000: { // in a container, version 1 shows the host's path and mounts only the group
			"proc/meminfo": machine, "proc/self/cgroup": "5:cpu:/a\n4:memory,pids:/docker/b\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n", "sys/fs/cgroup/a/memory.max": "1\n",
		},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := availableRAM(root); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

func TestTheMemoryLimitGivesWayToWhatIsLiveAndComesBack(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "")
	before := debug.SetMemoryLimit(-1)
	t.Cleanup(func() { debug.SetMemoryLimit(before) })
	var g memoryGovernor
	g.setBudget(1 << 20)
	g.follow(t.Context())

	const size = 200 << 20
	await := func(above bool) {
		for deadline := time.Now().Add(time.Minute); (debug.SetMemoryLimit(-1) > size) != above; runtime.GC() {
			if time.Now().After(deadline) {
				t.Fatalf("the limit stays at %d", debug.SetMemoryLimit(-1))
			}
		}
	}
	index := make([]byte, size)
	await(true)
	runtime.KeepAlive(index)
	await(false)
}
