package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/chestore/chestore/analysis/input"
)

const envPrefix = "CHESTORE_"

// Load reads the file, the environment and the flags of [AddFlags], and checks
// the result.
func Load(flags *pflag.FlagSet) (Config, error) {
	c, err := read(flags, true)
	return c, shorten(err)
}

// LoadAgain is [Load] for a daemon that is running. It refuses an empty file,
// whose defaults would cost the daemon its routes and most of its store.
func LoadAgain(flags *pflag.FlagSet) (Config, error) {
	c, err := read(flags, false)
	return c, shorten(err)
}

func variableOf(key string) string {
	return envPrefix + strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(key))
}

func read(flags *pflag.FlagSet, mayBeEmpty bool) (c Config, err error) {
	v, allKeys := viper.New(), keys(reflect.TypeFor[Config](), "")
	flagged, _ := flags.GetString("config")
	path := cmp.Or(flagged, strings.TrimSpace(os.Getenv(envPrefix+"CONFIG")))
	var oddities []string
	if path != "" {
		oddities, err = mergeFile(v, path, mayBeEmpty)
		if err != nil {
			return Config{}, err
		}
	}
	for _, key := range allKeys {
		err := v.BindEnv(key, variableOf(key))
		if flag := flags.Lookup(key); flag != nil && flag.Changed {
			err = errors.Join(err, v.BindPFlag(key, flag))
		}
		if err != nil {
			return Config{}, err
		}
	}
	level, _ := strconv.Atoi(strings.TrimSpace(v.GetString("level"))) // decode judges it
	c = Default(max(level, 1))
	c.oddities = append(unknownVariables(allKeys), oddities...)
	err = decode(v.AllSettings(), &c)
	if err == nil {
		c.foldCase()
		err = c.Check()
	}
	if err != nil && path != "" {
		err = fmt.Errorf("%s, with any flags and %s variables:\n%w", path, envPrefix+"*", err)
	}
	return c, err
}

func mergeFile(v *viper.Viper, path string, mayBeEmpty bool) (oddities []string, _ error) {
	text, err := input.ReadText(path)
	if err != nil {
		return nil, err
	}
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	settings, err := parse(text, ending)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(settings) == 0 && !mayBeEmpty {
		return nil, fmt.Errorf("%s has no settings, as if it were still being written: for the defaults, keep one, such as the level", path)
	}
	// The keys get their one spelling before viper sees them. Otherwise a flag
	// would not override them, and one of two spellings would be lost unsaid.
	settings, err = respell(settings, reflect.TypeFor[Config]())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if ending == "json" {
		oddities = repeatedKeys(path, text)
	}
	return oddities, v.MergeConfigMap(settings)
}

// parse reads the format that a file's ending names, or else YAML.
func parse(text []byte, ending string) (settings map[string]any, err error) {
	settings = map[string]any{}
	if ending != "json" && ending != "toml" {
		return settings, input.DecodeYAML(text, &settings)
	}
	decoder, err := viper.NewCodecRegistry().Decoder(ending)
	if err == nil {
		err = decoder.Decode(text, settings)
	}
	return settings, locate(err, text)
}

// locate adds the line to a syntax error.
func locate(err error, text []byte) error {
	var inTOML interface{ Position() (row, column int) }
	if errors.As(err, &inTOML) {
		line, _ := inTOML.Position()
		return fmt.Errorf("line %d: %w", line, err)
	}
	if inJSON, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w", 1+bytes.Count(text[:inJSON.Offset], []byte("\n")), err)
	}
	return err
}

func (c *Config) foldCase() {
	for _, word := range []*string{(*string)(&c.Policy), (*string)(&c.Peering), &c.LogLevel, &c.LogFormat, &c.HTTP} {
		*word = strings.ToLower(*word)
	}
	for i := range c.Strategies {
		name := &c.Strategies[i].Strategy
		*name = strings.TrimPrefix(strings.ReplaceAll(strings.ToLower(*name), "_", "-"), "/localhost/nfd/strategy/")
		*name = strings.Replace(*name, "/v=5", "", 1)
	}
	c.Peering = Peering(strings.ReplaceAll(string(c.Peering), "_", "-"))
}
