package config

import (
	"fmt"
	"strings"
)

const (
	// mostShown is how many errors or warnings are worth reading at once.
	mostShown = 20
	// longestLine has room for any advice, but not for a whole file quoted as one value.
	longestLine = 800
)

// shortened is an error that prints only its first problems.
type shortened struct {
	text  string
	whole error
}

func (e *shortened) Error() string { return e.text }
func (e *shortened) Unwrap() error { return e.whole }

// shorten takes each line of an error for a problem, unless it is a heading.
func shorten(err error) error {
	if err == nil {
		return nil
	}
	var shown []string
	problems := 0
	for line := range strings.SplitSeq(err.Error(), "\n") {
		if len(shown) > 0 || !strings.HasSuffix(line, ":") {
			problems++
		}
		if len(line) > longestLine {
			line = strings.ToValidUTF8(line[:longestLine/2]+" … "+line[len(line)-longestLine/2:], "")
		}
		if problems <= mostShown {
			shown = append(shown, line)
		}
	}
	if problems > mostShown {
		shown = append(shown, fmt.Sprintf("and %d more, of %d in all", problems-mostShown, problems))
	}
	return &shortened{strings.Join(shown, "\n"), err}
}
