package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Expand lists the files that paths stand for, and their size in all, or -1 if
// one is a pipe. A folder stands for the files in it, and a pattern for those
// that match. A file that is named twice is listed once.
func Expand(paths []string) (files []string, size int64, err error) {
	listed := map[string]bool{}
	for _, path := range paths {
		matches, err := expand(path)
		if err != nil {
			return nil, 0, err
		}
		for _, match := range matches {
			if !listed[filepath.Clean(match)] {
				listed[filepath.Clean(match)] = true
				files = append(files, match)
			}
		}
	}
	for _, file := range files {
		info, err := os.Stat(file)
		if file == "-" || err != nil || !info.Mode().IsRegular() {
			return files, -1, nil
		}
		size += info.Size()
	}
	return files, size, nil
}

func expand(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case path == "-" || err == nil && !info.IsDir():
		return []string{path}, nil
	case err == nil:
		return filesIn(path)
	case errors.Is(err, fs.ErrNotExist):
		if matches, _ := filepath.Glob(path); matches != nil { // a bad pattern is just a missing file
			return matches, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
}

func filesIn(folder string) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			files = append(files, filepath.Join(folder, entry.Name()))
		}
	}
	if err == nil && files == nil {
		err = fmt.Errorf("the folder %s holds no files", folder)
	}
	return files, err
}

var rotated = regexp.MustCompile(`^(.*?)(?:\.(\d{1,3})|-(\d{8,10}))?(?:\.(?:gz|zst|xz|bz2))?$`)

// rotation splits a name such as access.log.2.gz or access.log-20260101 into
// that of its log and an age, which is higher for older files and 0 for the log itself.
func rotation(path string) (log string, age int64) {
	parts := rotated.FindStringSubmatch(path)
	if parts == nil {
		return path, 0
	}
	if number, err := strconv.ParseInt(parts[2], 10, 64); err == nil {
		return parts[1], number + 1
	}
	if date, err := strconv.ParseInt(parts[3], 10, 64); err == nil {
		return parts[1], 1e10 - date
	}
	return parts[1], 0
}

// oldestFirst puts the rotated files of each log before it, the oldest first.
// Numbered files without their log, such as part.1 and part.2, keep their order.
func oldestFirst(paths []string) (ordered []string) {
	families := map[string][]string{}
	for _, path := range paths {
		log, _ := rotation(path)
		families[log] = append(families[log], path)
	}
	age := func(path string) int64 {
		_, age := rotation(path)
		return age
	}
	for _, path := range paths {
		log, _ := rotation(path)
		family := families[log]
		delete(families, log)
		if slices.ContainsFunc(family, func(path string) bool { return age(path) == 0 }) {
			slices.SortStableFunc(family, func(a, b string) int { return cmp.Compare(age(b), age(a)) })
		}
		ordered = append(ordered, family...)
	}
	return ordered
}
