package flash

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"github.com/chestore/chestore/store/flash/internal/device"
	"github.com/chestore/chestore/store/flash/internal/log"
	"github.com/chestore/chestore/store/flash/internal/recovery"
)

func refusal(dir string, err error) error {
	return fmt.Errorf("cannot use %s for flash: %w; give this daemon a folder of its own", dir, err)
}

// Check looks at a folder as [Open] would, and changes nothing. It fails if Open
// would, except that a folder in use is only a warning: its user may be about to stop.
func Check(dir string, config Config) (warnings []string, err error) {
	nearest, held := dir, int64(0)
	for _, err = os.Stat(nearest); errors.Is(err, fs.ErrNotExist) && nearest != filepath.Dir(nearest); _, err = os.Stat(nearest) {
		nearest = filepath.Dir(nearest)
	}
	if err == nil {
		err = device.Writable(nearest)
	}
	if nearest == dir && err != nil && !errors.Is(err, fs.ErrPermission) { // such as a file system that is read-only for now
		warnings, err = append(warnings, fmt.Sprint("flash would store nothing new: ", err)), nil
	}
	if nearest == dir && err == nil {
		var inUse bool
		held, inUse, err = survey(dir)
		if inUse {
			warnings = append(warnings, dir+" is in use by a running chestore, and a second one would refuse it")
		}
	}
	if err != nil {
		return nil, refusal(dir, err)
	}
	if free, _, err := device.Space(nearest); err == nil && log.UsableOf(held+free) < config.forLog().Total() {
		warnings = append(warnings, fmt.Sprintf("the disk has room for %s of the flash budget of %s, and flash will use only that",
			humanize.Bytes(uint64(log.UsableOf(held+free))), humanize.Bytes(uint64(config.forLog().Total()))))
	}
	return warnings, nil
}

// survey checks a folder's files, and adds up its regions.
func survey(dir string) (held int64, inUse bool, err error) {
	folder, inUse, err := device.Peek(dir)
	if err != nil {
		return 0, false, err
	}
	defer func() { _ = folder.Close() }()
	_, regions, err := recovery.Inspect(folder, slog.New(slog.DiscardHandler))
	for _, r := range regions {
		size, _ := folder.Size(r.FileName()) // a running daemon may have just deleted it
		held += size
	}
	return held, inUse, err
}
