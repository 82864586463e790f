package nfdconf

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// maxDepth is far beyond the deepest section that NFD has.
const maxDepth = 32

// node is a key of a Boost INFO file, with its value and its section.
type node struct {
	key, value string
	line       int
	children   []*node
	// handled is set once the key has been carried over or reported.
	handled bool
}

// parseInfo reads lines of a key and an optional value, which a section in braces may follow.
func parseInfo(text string) (*node, error) {
	open, number := []*node{new(node)}, 0
	var last *node // the key that a brace would open
	for line := range strings.Lines(text) {
		number++
		valued := true // a line starts with a key
		for rest := strings.TrimSpace(line); rest != "" && rest[0] != ';'; rest = strings.TrimSpace(rest) {
			var err error
			switch brace := rest[0]; {
			case brace == '{' && last == nil:
				err = errors.New("a { needs a key before it")
			case brace == '{' && len(open) > maxDepth:
				err = fmt.Errorf("sections are nested more than %d deep", maxDepth)
			case brace == '{':
				open, last, valued, rest = append(open, last), nil, true, rest[1:]
			case brace == '}' && len(open) == 1:
				err = errors.New("this } closes no section")
			case brace == '}':
				open, last, valued, rest = open[:len(open)-1], nil, true, rest[1:]
			case valued:
				last, valued = &node{line: number}, false
				last.key, rest, err = cutWord(rest)
				section := open[len(open)-1]
				section.children = append(section.children, last)
			default:
				last.value, rest, err = cutWord(rest)
				valued = true
			}
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", number, err)
			}
		}
	}
	if unclosed := open[len(open)-1]; len(open) > 1 {
		return nil, fmt.Errorf("line %d: the section %.100q is never closed", unclosed.line, unclosed.key)
	}
	return open[0], nil
}

// cutWord splits off a bare word, or a string in quotes.
func cutWord(text string) (word, rest string, err error) {
	if text[0] != '"' {
		end := strings.IndexFunc(text+" ", func(r rune) bool { return unicode.IsSpace(r) || r == ';' })
		return text[:end], text[end:], nil
	}
	var quoted strings.Builder
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			return quoted.String(), text[i+1:], nil
		}
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		quoted.WriteByte(text[i])
	}
	return "", "", errors.New("a quote is never closed")
}

// take finds a key of a section, and marks it as handled. It is nil if the key or the section is absent.
func (n *node) take(key string) *node {
	for _, child := range n.all() {
		if child.key == key {
			child.handled = true
			return child
		}
	}
	return nil
}

func (n *node) all() []*node {
	if n == nil {
		return nil
	}
	return n.children
}

// takeAll marks all that is in a section as handled, and returns its keys.
func (n *node) takeAll() []*node {
	for _, child := range n.all() {
		child.handled = true
		child.takeAll()
	}
	return n.all()
}

// text is a key's value, or NFD's default for it.
func (n *node) text(key, fallback string) string {
	if child := n.take(key); child != nil {
		return child.value
	}
	return fallback
}
