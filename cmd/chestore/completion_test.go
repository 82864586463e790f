//go:build !small

package main

import (
	"strings"
	"testing"
)

func TestEachCommandCompletesTheValuesThatItTakes(t *testing.T) {
	// The number is cobra's directive: 0 for files, 4 for none, 16 for folders.
	for line, want := range map[string]string{
		"serve --policy":          "lru opc lfu s3fifo arc tinylfu auto :4",
		"plan hit --policy":       "lru opc lfu fifo :4",
		"config check --peering":  "off load-sharing cooperative :4",
		"serve --level":           "1 2 :4",
		"serve --log-level":       "debug info warn error :4",
		"serve --log-format":      "text json :4",
		"load --mix":              "2011 2015 video :4",
		"plan hit --mix":          "2011 2015 torrents video :4",
		"plan hit --trace-format": "auto lines csv tsv weblog squid w3c jsonl ndndump pcap oracleGeneral :4",
		"put --convention":        "1 2 3 :4",
		"serve --memory":          ":4",
		"serve --config":          ":0",
		"serve --flash-dir":       ":16",
	} {
		if got := printed(t, append(strings.Fields("__complete "+line), "")...); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}
