package commands

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chestore/chestore/testbed/internal/launch"
	"github.com/chestore/chestore/testbed/testkit"
)

var (
	// A block of commands is run unless a comment before it says why not. A block of text after it is its output.
	commandBlock = regexp.MustCompile("(?s)(<!-- not run: [^\n]*\n)?```sh\n(.*?)```\n(?:\n```text\n(.*?)```\n)?")
	// A figure differs between runs, and so may its unit.
	figure = regexp.MustCompile(`[-+]?[0-9][0-9.,]*( ?(min|[nµm]?s|[kKMG]?i?B)\b)?`)
)

// shape is text without its figures and alignment.
func shape(text string) string {
	return strings.Join(strings.Fields(figure.ReplaceAllString(text, "#")), " ")
}

// isolated runs a script with ports and a /run of its own, so that it can use
// the default addresses. Whatever it leaves running ends with it.
func isolated(t *testing.T, script string) *exec.Cmd {
	const prepare = "exec 2>&1; set -e; ip link set lo up; mount -t tmpfs none /run\n"
	testkit.Need(t, "ip")
	return exec.Command(testkit.Need(t, "unshare"), "--map-root-user", "--net", "--mount", "--pid", "--fork", "--kill-child", "bash", "-c", prepare+script)
}

func TestTheCommandsOfTheREADMEAndTheGuidesWork(t *testing.T) {
	t.Parallel()
	if _, err := testkit.Output(t, isolated(t, "")); err != nil {
		testkit.Missing(t, "namespaces: "+err.Error())
	}
	guides, _ := filepath.Glob(filepath.Join(root, "docs/guides/*.md"))
	if len(guides) == 0 {
		t.Fatal("there are no guides")
	}
	built := filepath.Dir(testkit.Command(t).Path) // first, so that the README's build finds all compiled
	t.Run("README.md", func(t *testing.T) {
		t.Parallel()
		follow(t, filepath.Join(root, "README.md"), root, t.TempDir()) // it installs the program itself
	})
	for _, guide := range guides {
		t.Run(filepath.Base(guide), func(t *testing.T) {
			t.Parallel()
			follow(t, guide, t.TempDir(), built)
		})
	}
}

// follow runs a page's commands in one shell, and looks for each line of output that the page shows.
func follow(t *testing.T, page, workFolder, programFolder string) {
	var script, shown string
	for _, block := range commandBlock.FindAllStringSubmatch(readFile(t, page), -1) {
		if block[1] == "" {
			script, shown = script+block[2], shown+block[3]
		}
	}
	if script == "" {
		t.Fatal("the page has no commands")
	}
	cmd := isolated(t, `export GOFLAGS="$(go env GOFLAGS) -buildvcs=false"`+"\n"+script)
	cmd.Dir = workFolder
	cmd.Env = append(launch.Environment(), "GOBIN="+programFolder, "PATH="+programFolder+":"+os.Getenv("PATH"))
	output, err := testkit.Output(t, cmd)
	if err != nil {
		t.Fatalf("%v%s", err, output)
	}
	printed := shape(string(output))
	for line := range strings.Lines(shown) {
		if !strings.Contains(printed, shape(line)) {
			t.Errorf("the page shows a line that was not printed: %s", line)
		}
	}
	if t.Failed() {
		t.Logf("the commands printed:\n%s", output)
	}
}
