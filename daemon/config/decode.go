package config

import (
	"encoding"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/go-viper/mapstructure/v2"

	"github.com/chestore/chestore/analysis/input"
)

// Viper hands over settings as untyped maps, which end here.

// decode fills c. Each error names its key.
func decode(settings map[string]any, c *Config) error {
	decoder, err := mapstructure.NewDecoder(&mapstructure.DecoderConfig{
		Result: c, TagName: "json", Squash: true, DecodeHook: mapstructure.DecodeHookFuncType(convert),
	})
	if err != nil {
		return err
	}
	var p problems
	p.addDecoding(decoder.Decode(settings))
	return errors.Join(p...)
}

func (p *problems) addDecoding(err error) {
	switch e := err.(type) { //nolint:errorlint // this walks the tree of errors itself
	case nil:
	case *mapstructure.DecodeError:
		p.add(e.Name(), e.Unwrap())
	case interface{ Unwrap() []error }:
		for _, part := range e.Unwrap() {
			p.addDecoding(part)
		}
	case interface{ Unwrap() error }:
		p.addDecoding(e.Unwrap())
	default:
		*p = append(*p, err)
	}
}

func isText(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

// convert prepares one value for a field of the given type. Single values go
// by way of text, so that 5 and "5" mean the same in a file and in a variable.
func convert(from, to reflect.Type, value any) (any, error) {
	group, isGroup := value.(map[string]any)
	switch list := to.Kind() == reflect.Slice && !isText(to); {
	case from == to && to.Kind() != reflect.String || to.Kind() == reflect.Pointer || list && from.Kind() == reflect.Slice:
		return value, nil
	case list && isGroup:
		return []any{group}, nil
	case list:
		return strings.FieldsFunc(text(value), func(r rune) bool { return r == ',' || unicode.IsSpace(r) }), nil
	case from.Kind() == reflect.Slice:
		return nil, errors.New("this takes one value, not a list")
	case to.Kind() == reflect.Struct && !isText(to):
		return convertGroup(to, value)
	case isGroup:
		return nil, errors.New("this takes one value, not keys of its own")
	}
	return convertText(to, strings.TrimSpace(text(value)))
}

func text(value any) string {
	if number, ok := value.(float64); ok { // as JSON gives every number
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

func convertGroup(to reflect.Type, value any) (any, error) {
	if group, ok := value.(map[string]any); ok {
		respelt, err := respell(group, to)
		if to == reflect.TypeFor[Class]() && strings.EqualFold(text(respelt["memory"]), "auto") {
			delete(respelt, "memory")
			respelt["auto-memory"] = true
		}
		return respelt, err
	}
	if _, isLink := fields(to)["uri"]; isLink {
		return map[string]any{"uri": value}, nil
	}
	return nil, fmt.Errorf("this takes the keys %s", strings.Join(slices.Sorted(maps.Keys(fields(to))), ", "))
}

func convertText(to reflect.Type, text string) (any, error) {
	result := reflect.New(to)
	if field, ok := result.Interface().(encoding.TextUnmarshaler); ok {
		err := field.UnmarshalText([]byte(text))
		return result.Elem().Interface(), err
	}
	switch to.Kind() {
	case reflect.Bool:
		if on, ok := map[string]bool{"true": true, "yes": true, "on": true, "false": false, "no": false, "off": false}[strings.ToLower(text)]; ok {
			return on, nil
		}
		return nil, fmt.Errorf("%q is neither true nor false", text)
	case reflect.Int, reflect.Uint32:
		n, err := strconv.ParseUint(text, 10, 31)
		if err != nil {
			return nil, fmt.Errorf("%q is not a whole number from 0 to 2147483647, written in digits alone", text)
		}
		return n, nil
	}
	return text, nil
}

// fields has a struct's keys and their types.
func fields(t reflect.Type) map[string]reflect.Type {
	found := map[string]reflect.Type{}
	for _, field := range reflect.VisibleFields(t) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" {
			found[key] = field.Type
		}
	}
	return found
}

// keys lists what can be set outside a file, with dots between levels.
func keys(t reflect.Type, prefix string) (all []string) {
	for key, field := range fields(t) {
		if field.Kind() == reflect.Struct && !isText(field) {
			all = append(all, keys(field, prefix+key+".")...)
		} else {
			all = append(all, prefix+key)
		}
	}
	return all
}

// respell gives each key of a group the spelling of its field in t, whatever
// its letter case and word separators, and refuses the keys that t lacks.
func respell(group map[string]any, t reflect.Type) (map[string]any, error) {
	types, bare := fields(t), strings.NewReplacer("-", "", "_", "", " ", "")
	known := slices.Sorted(maps.Keys(types))
	result := map[string]any{}
	var p problems
	for _, written := range slices.Sorted(maps.Keys(group)) {
		at := slices.IndexFunc(known, func(key string) bool { return strings.EqualFold(bare.Replace(key), bare.Replace(written)) })
		if at < 0 {
			p = append(p, fmt.Errorf("unknown key %q: %s", written, input.Suggest(written, known)))
			continue
		}
		key, value := known[at], group[written]
		_, twice := result[key]
		p.require(!twice, key, "it is given twice, in different spellings")
		if inner, ok := value.(map[string]any); ok && types[key].Kind() == reflect.Struct && !isText(types[key]) {
			var err error
			value, err = respell(inner, types[key])
			p.add(key, err)
		}
		result[key] = value
	}
	return result, errors.Join(p...)
}
