package table

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable replaces each character that is not printable, such as an escape or
// a newline, with U+FFFD.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

// Wrap breaks text between words into lines of at most width characters, each
// with a newline. The first line starts with margin, and the others with as many
// spaces. A word that is too long for any line gets one of its own.
func Wrap(margin, text string, width int) string {
	var out strings.Builder
	indent := strings.Repeat(" ", utf8.RuneCountInString(margin))
	line := margin
	for i, word := range strings.Fields(text) {
		word = Printable(word)
		switch {
		case i == 0:
			line += word
		case utf8.RuneCountInString(line+" "+word) > width:
			out.WriteString(line + "\n")
			line = indent + word
		default:
			line += " " + word
		}
	}
	return out.String() + strings.TrimRight(line, " ") + "\n"
}
