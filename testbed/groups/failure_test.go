package groups

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chestore/chestore/daemon/config"
	"github.com/chestore/chestore/testbed/load"
	"github.com/chestore/chestore/testbed/testkit"
	"github.com/chestore/chestore/testbed/workload"
)

// scanned is the size of a catalogue that all stores together hold whole.
const scanned = 2000

// scan reads that catalogue once, and returns how much of it had to be fetched.
// Under load sharing, that is the names whose owner has not seen them.
func (m *member) scan(origin *load.Origin) uint64 {
	before := origin.Served()["scan"].Requests
	spec := workload.Spec{Class: workload.Class{Name: "scan", Objects: scanned, Loop: true, Size: 100}}
	run(m.t, m.consumer(spec, 64, 0), scanned)
	return origin.Served()["scan"].Requests - before
}

func TestLosingOneOfFiveFailsNoFetchAndMovesOnlyItsNames(t *testing.T) {
	for name, signal := range map[string]syscall.Signal{"killed": syscall.SIGKILL, "stopped": syscall.SIGSTOP} {
		t.Run(name, func(t *testing.T) {
			origin := startOrigin(t, anyPort)
			members := startGroup(t, origin, config.LoadSharing, 5, 64<<20)
			victim, others := members[0], members[1:]
			others[0].scan(origin)
			owned := uint64(victim.status().Memory.Packets)

			users := startTraffic(t, others)
			victim.signal(signal)
			t.Logf("it left every ring in %v", waitForSize(4, others...))
			moved := others[1].scan(origin)
			t.Logf("%d of %d names changed owner", moved, scanned)
			if moved != owned || moved < 0.16*scanned || moved > 0.24*scanned {
				t.Errorf("want about a fifth, and exactly the %d that it held", owned)
			}
			users.flow()

			lost := owned
			if signal == syscall.SIGSTOP {
				victim.signal(syscall.SIGCONT)
				lost = 0
			} else {
				victim.Daemon = testkit.Serve(t, victim.flags...)
			}
			t.Logf("it was back in every ring in %v", waitForSize(5, members...))
			if again := others[2].scan(origin); again != lost {
				t.Errorf("%d names were fetched after its return, want %d", again, lost)
			}
			users.finish(members)
			if s := victim.status().Peers; s.ServedHits+s.ServedMisses < owned {
				t.Errorf("it has served only %d hits and %d misses", s.ServedHits, s.ServedMisses)
			}
		})
	}
}

func TestACooperativeGroupRidesOutAStoppedAndAKilledMember(t *testing.T) {
	t.Parallel()
	members := startGroup(t, startOrigin(t, anyPort), config.Cooperative, 5, 1<<20)
	users := startTraffic(t, members[2:])
	members[0].signal(syscall.SIGSTOP)
	waitForSize(4, members[1:]...)
	members[1].signal(syscall.SIGKILL)
	waitForSize(3, members[2:]...)
	members[0].signal(syscall.SIGCONT)
	waitForSize(4, without(members, members[1])...)
	users.finish(members[2:])
}

func TestAMemberThatWasPausedBlamesNobody(t *testing.T) {
	t.Parallel()
	members := startGroup(t, startOrigin(t, anyPort), config.LoadSharing, 3, 1<<20)
	paused := members[0]
	before := len(paused.Log())
	paused.signal(syscall.SIGSTOP)
	waitForSize(2, members[1:]...)
	time.Sleep(time.Second) // the pause under test
	paused.signal(syscall.SIGCONT)
	waitForSize(3, members...)
	if log := paused.Log()[before:]; strings.Contains(log, "peer down") {
		t.Errorf("on waking it logged:\n%s", log)
	}
}
