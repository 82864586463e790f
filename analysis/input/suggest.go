package input

import (
	"fmt"
	"slices"
	"strings"
)

// Suggest returns the advice for a word that is none of the known ones: `did
// you mean "memory"?` if one is close, and otherwise "want one of: …".
//
// Deprecated: only chestore itself needs it.
func Suggest(word string, known []string) string {
	known = slices.Sorted(slices.Values(known))
	word = foldKey(word)
	best, least := "", 2+len(word)/4
	for _, candidate := range known {
		if d := typos(word, foldKey(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		// "memory_size" for "memory", or "dir" for "flash_dir".
		for _, candidate := range known {
			folded := foldKey(candidate)
			related := strings.Contains(word, folded) || strings.Contains(folded, word)
			if related && min(len(word), len(folded)) >= 3 && len(candidate) > len(best) {
				best = candidate
			}
		}
	}
	if best == "" {
		return "want one of: " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("did you mean %q?", best)
}

// foldKey removes the differences that are only style: letter case, and what
// stands between words.
func foldKey(key string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || r == ' ' {
			return -1
		}
		return r
	}, strings.ToLower(key))
}

// typos is the edit distance, in which swapping two neighbours counts once.
func typos(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
