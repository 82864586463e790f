package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// runCase measures the subjects in turn, round after round, so that a change
// in the machine's speed touches them all alike.
func (o *options) runCase(ctx context.Context, c benchCase) (rows []row, err error) {
	subjects, err := o.subjects(ctx, c)
	for _, s := range subjects {
		defer s.close()
	}
	if err != nil {
		return nil, err
	}
	for _, s := range subjects {
		if err := s.prepare(ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
	}
	for range o.rounds {
		for _, s := range subjects {
			if err := s.measure(ctx, o.duration); err != nil {
				return nil, fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	for _, s := range subjects {
		rows = append(rows, summarise(c.name, s, subjects[0]))
	}
	return rows, nil
}

// subjects returns those that it has started even if it fails.
func (o *options) subjects(ctx context.Context, c benchCase) (subjects []*subject, err error) {
	variants := c.variants
	if variants == nil {
		variants = []variant{{name: "chestore"}}
	}
	for _, v := range variants {
		s := &subject{traffic: c.traffic}
		if v.change != nil {
			v.change(&s.traffic)
		}
		s.target, err = start(ctx, v.name, o.chestore, serveArguments(s.traffic, v)...)
		if err != nil {
			return subjects, err
		}
		subjects = append(subjects, s)
		if i := slices.IndexFunc(subjects, func(s *subject) bool { return s.name == v.scrape }); i >= 0 {
			s.scraped = subjects[i].target
		}
	}
	if c.variants != nil {
		return subjects, nil
	}
	rivals, err := o.rivals(ctx, c.traffic)
	return append(subjects, rivals...), err
}

func serveArguments(t traffic, v variant) []string {
	args := []string{"serve", "--json", "--log-level", "error", "--http", "127.0.0.1:0"}
	for _, uri := range listenURIs() {
		args = append(args, "--listen", uri.String())
	}
	if t.memory != "" {
		args = append(args, "--memory", t.memory)
	}
	return slices.Concat(args, v.flags)
}

func (o *options) rivals(ctx context.Context, t traffic) (subjects []*subject, err error) {
	for _, program := range o.baselines {
		baseline, err := start(ctx, filepath.Base(program), program, serveArguments(t, variant{})...)
		if err != nil {
			return subjects, err
		}
		subjects = append(subjects, &subject{target: baseline, traffic: t})
	}
	for _, spec := range o.others {
		other, err := parseOther(spec)
		if err != nil {
			return subjects, err
		}
		if _, ok := other.uri(t.transport); ok {
			subjects = append(subjects, &subject{target: other, traffic: t})
		}
	}
	self, err := os.Executable()
	if err != nil {
		return subjects, err
	}
	role := []string{"--relay"}
	if t.allHits() {
		role = []string{"--respond", strconv.Itoa(t.size)}
	}
	limit, err := start(ctx, "limit", self, role...)
	if err != nil {
		return subjects, err
	}
	return append(subjects, &subject{target: limit, traffic: t, responder: t.allHits()}), nil
}
