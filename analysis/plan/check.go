package plan

import (
	"errors"
	"fmt"
	"strings"

	"github.com/chestore/chestore/analysis/input"
)

// ErrNoCapacity is the error of a question that can be swept, but not solved.
var ErrNoCapacity = errors.New("capacity is missing: want the size of the cache")

// within checks a number that the user gave under the name key.
func within(key string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %g: want %g to %g", key, value, low, high)
}

// choose returns the known word that was meant by word, in any letter case. An
// empty word means the first.
func choose(key, word string, known ...string) (string, error) {
	for _, candidate := range known {
		if word == "" || strings.EqualFold(word, candidate) {
			return candidate, nil
		}
	}
	return "", fmt.Errorf("unknown %s %q: %s", key, word, input.Suggest(word, known))
}
