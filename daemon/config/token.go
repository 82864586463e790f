package config

import (
	"fmt"
	"strings"

	"github.com/chestore/chestore/analysis/input"
)

// minToken is too long to guess over a network.
const minToken = 16

// HTTPToken reads the secret that HTTP requests need to change anything. It is
// empty if none is configured.
func (c *Config) HTTPToken() (string, error) {
	if c.HTTPTokenFile == "" {
		return "", nil
	}
	text, err := input.ReadText(c.HTTPTokenFile)
	if err != nil {
		return "", err
	}
	words := strings.Fields(string(text))
	if len(words) != 1 || len(words[0]) < minToken {
		return "", fmt.Errorf("%s must hold one word of %d characters or more, such as the output of: openssl rand -hex 16", c.HTTPTokenFile, minToken)
	}
	return words[0], nil
}

func (c *Config) checkToken(p *problems) {
	_, err := c.HTTPToken()
	p.add("http-token-file", err)
}
