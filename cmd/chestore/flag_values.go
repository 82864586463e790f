//go:build !small

package main

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/chestore/chestore/testbed/load"
)

// wholeNumber is a count that may be written as 1e6 or 1_000_000.
type wholeNumber uint64

func (n *wholeNumber) Set(text string) error {
	v, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || v < 0 || v != math.Trunc(v) || v > 1<<53 {
		return errors.New("want a whole number, such as 5000 or 1e6")
	}
	*n = wholeNumber(v)
	return nil
}

func (n *wholeNumber) String() string { return strconv.FormatUint(uint64(*n), 10) }
func (*wholeNumber) Type() string     { return "count" }

// limitFlag is a number of requests or a duration.
type limitFlag load.Limit

func (l *limitFlag) Set(text string) (err error) {
	if *l = (limitFlag{}); (*wholeNumber)(&l.Requests).Set(text) == nil {
		return nil
	}
	if l.Duration, err = time.ParseDuration(text); err != nil || l.Duration < 0 {
		return errors.New("want a number of requests, such as 1e5, or a duration, such as 10s")
	}
	return nil
}

func (l *limitFlag) String() string {
	if l.Duration > 0 {
		return l.Duration.String()
	}
	return (*wholeNumber)(&l.Requests).String()
}

func (*limitFlag) Type() string { return "count|duration" }

// parsedFlag is a flag that prints as it was written, and whose Set replaces
// the whole value, so that setting it again changes nothing.
type parsedFlag struct {
	text  string
	parse func(string) error
}

func (f *parsedFlag) String() string { return f.text }
func (f *parsedFlag) Type() string   { return "value" }

func (f *parsedFlag) Set(text string) error {
	f.text = text
	return f.parse(text)
}

func newOptionalFloat(into **float64) *parsedFlag {
	return &parsedFlag{parse: func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("want a number such as 0.8, not %q", text)
		}
		*into = &value
		return nil
	}}
}

// newList returns a flag of comma-separated values.
func newList[T any](into *[]T, parse func(string) (T, error)) *parsedFlag {
	return &parsedFlag{parse: func(text string) error {
		*into = nil
		for item := range strings.SplitSeq(text, ",") {
			value, err := parse(strings.TrimSpace(item))
			if err != nil {
				return err
			}
			*into = append(*into, value)
		}
		return nil
	}}
}

func newTextList[T any, P interface {
	*T
	encoding.TextUnmarshaler
}](into *[]T) *parsedFlag {
	return newList(into, func(text string) (value T, err error) {
		err = P(&value).UnmarshalText([]byte(text))
		return value, err
	})
}
