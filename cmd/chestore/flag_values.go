//go:build !small

package main

import (
	"encoding"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/chestore/chestore/analysis/input"
	"github.com/chestore/chestore/testbed/load"
)

// numberFlag is a number in one of the forms that package input reads.
type numberFlag[T int | uint64 | float64] struct {
	into  *T
	kind  string
	parse func(string) (float64, error)
}

func (f *numberFlag[T]) Type() string   { return f.kind }
func (f *numberFlag[T]) String() string { return fmt.Sprint(*f.into) }

func (f *numberFlag[T]) Set(text string) error {
	value, err := f.parse(text)
	if err == nil {
		*f.into = T(value)
	}
	return err
}

// countFlag takes a whole number, such as 5000, 1e6 or 1M.
func countFlag[T int | uint64](into *T) pflag.Value {
	return &numberFlag[T]{into, "count", func(text string) (float64, error) {
		value, err := input.ParseNumber(text)
		if err == nil && (value > 1<<53 || float64(T(value)) != value) {
			err = errors.New("want a whole number, such as 5000, 1e6 or 1M")
		}
		return value, err
	}}
}

// amountFlag takes a number that may have a fraction, such as 0.2 or 20k.
func amountFlag(into *float64) pflag.Value {
	return &numberFlag[float64]{into, "number", input.ParseNumber}
}

// factorFlag takes a multiple, such as 0.5 or 10x.
func factorFlag(into *float64) pflag.Value {
	return &numberFlag[float64]{into, "factor", func(text string) (float64, error) { return input.ParseNumber(strings.TrimSuffix(text, "x")) }}
}

// ratioFlag takes a share, such as 0.6 or 60%.
func ratioFlag(into *float64) pflag.Value {
	return &numberFlag[float64]{into, "ratio", func(text string) (float64, error) {
		value, err := input.ParseRatio(text)
		if value > 1 && value <= 100 && !strings.Contains(text, "%") {
			err = fmt.Errorf("a share is at most 1: write %s%% or %.6g", text, value/100)
		}
		return value, err
	}}
}

// bitRateFlag takes a bandwidth such as 15Mb/s, or a bare number of bits a second.
func bitRateFlag(into *float64) pflag.Value {
	return &numberFlag[float64]{into, "bandwidth", func(text string) (float64, error) {
		if bits, err := input.ParseNumber(text); err == nil {
			return bits, nil
		}
		return input.ParseBitRate(text)
	}}
}

// limitFlag is a number of requests or a duration.
type limitFlag load.Limit

func (l *limitFlag) Set(text string) (err error) {
	*l = limitFlag{}
	if countFlag(&l.Requests).Set(text) == nil {
		return nil
	}
	l.Duration, err = time.ParseDuration(text)
	if err != nil || l.Duration < 0 {
		return errors.New("want a number of requests, such as 1e5, or a duration, such as 10s")
	}
	return nil
}

func (l *limitFlag) String() string {
	if l.Duration > 0 {
		return l.Duration.String()
	}
	return countFlag(&l.Requests).String()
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
