//go:build !small

package main

import (
	"io"
	"time"

	"github.com/schollz/progressbar/v3"
)

// newByteBar returns a progress bar over size bytes, or -1 if that is unknown.
// It shows only on a terminal, and leaves nothing behind.
func newByteBar(stderr io.Writer, label string, size int64) *progressbar.ProgressBar {
	return progressbar.NewOptions64(size,
		progressbar.OptionSetVisibility(isTerminal(stderr)),
		progressbar.OptionSetWriter(stderr),
		progressbar.OptionSetDescription(label),
		progressbar.OptionShowBytes(true),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)
}
