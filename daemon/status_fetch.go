package daemon

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/chestore/chestore/daemon/internal/web"
)

// FetchStatus asks a running daemon for its status, at its HTTP address with
// or without "http://".
func FetchStatus(ctx context.Context, address string) (*Status, error) {
	const patience, maxBytes = 30 * time.Second, 64 << 20
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	address = strings.TrimSuffix(strings.TrimSuffix(address, "/"), web.StatusPath) + web.StatusPath
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	request.Close = true
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return nil, fmt.Errorf("%w: want the --http address of a running daemon", err)
	}
	defer response.Body.Close()
	status := new(Status)
	if err := json.NewDecoder(io.LimitReader(response.Body, maxBytes)).Decode(status); err != nil || status.Analysis == nil {
		return nil, fmt.Errorf("%s answered %q with no chestore status: want the --http address of a daemon", address, response.Status)
	}
	return status, nil
}
