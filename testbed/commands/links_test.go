package commands

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = "../.."

var (
	fenced  = regexp.MustCompile("(?s)```.*?```")
	link    = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	// GitHub makes an anchor of a heading by dropping these, and turning spaces into dashes.
	notInAnchor = regexp.MustCompile(`[^\p{L}\p{N} _-]`)
)

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func prose(t *testing.T, page string) string { return fenced.ReplaceAllString(readFile(t, page), "") }

func anchors(t *testing.T, page string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

func manualPages() []string {
	topics, _ := filepath.Glob(filepath.Join(root, "docs/*.md"))
	guides, _ := filepath.Glob(filepath.Join(root, "docs/guides/*.md"))
	return append(topics, guides...)
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	for _, page := range append(manualPages(), filepath.Join(root, "README.md")) {
		for _, match := range link.FindAllStringSubmatch(prose(t, page), -1) {
			if strings.Contains(match[1], "://") {
				continue
			}
			path, anchor, _ := strings.Cut(match[1], "#")
			target := page
			if path != "" {
				target = filepath.Join(filepath.Dir(page), path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which is not there", page, match[1])
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s links to %s, which has no such heading", page, match[1])
			}
		}
	}
}

func TestTheIndexListsEveryPage(t *testing.T) {
	index := filepath.Join(root, "docs/README.md")
	for _, page := range manualPages() {
		if path, _ := filepath.Rel(filepath.Dir(index), page); page != index && !strings.Contains(readFile(t, index), "]("+path+")") {
			t.Errorf("docs/README.md lacks %s", path)
		}
	}
}
