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
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/chestore/chestore/analysis/input"
)

const envPrefix = "CHESTORE_"

// Load reads the file, the environment and the flags of [AddFlags], and checks
// the result. Calling it again reads the file again.
func Load(flags *pflag.FlagSet) (Config, error) {
	v := viper.New()
	flagged, _ := flags.GetString("config")
	path := cmp.Or(flagged, os.Getenv(envPrefix+"CONFIG"))
	if path != "" {
		if err := mergeFile(v, path); err != nil {
			return Config{}, err
		}
	}
	for _, key := range keys(reflect.TypeFor[Config](), "") {
		err := v.BindEnv(key, envPrefix+strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(key)))
		if flag := flags.Lookup(key); flag != nil && flag.Changed {
			err = errors.Join(err, v.BindPFlag(key, flag))
		}
		if err != nil {
			return Config{}, err
		}
	}
	c := Default(max(v.GetInt("level"), 1))
	err := decode(v.AllSettings(), &c)
	if err == nil {
		c.foldCase()
		err = c.Check()
	}
	if err != nil && path != "" {
		err = fmt.Errorf("%s, with any flags and %s variables:\n%w", path, envPrefix+"*", err)
	}
	return c, err
}

// mergeFile reads a file in the format that its ending names, or else as YAML.
func mergeFile(v *viper.Viper, path string) error {
	text, err := input.ReadText(path)
	if err != nil {
		return err
	}
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if format != "json" && format != "toml" {
		format = "yaml"
	}
	decoder, err := viper.NewCodecRegistry().Decoder(format)
	if err != nil {
		return err
	}
	settings := map[string]any{}
	if err := decoder.Decode(text, settings); err != nil {
		return fmt.Errorf("%s: %w", path, locate(err, text))
	}
	// The keys get their one spelling before viper sees them. Otherwise a flag
	// would not override them, and one of two spellings would be lost unsaid.
	settings, err = respell(settings, reflect.TypeFor[Config]())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return v.MergeConfigMap(settings)
}

// locate adds the line to a syntax error. Those of YAML have it already.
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
	c.Peering = Peering(strings.ReplaceAll(string(c.Peering), "_", "-"))
}
