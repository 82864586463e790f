package trace

import (
	"bufio"
	"errors"
	"io"

	"github.com/chestore/chestore/analysis/trace/internal/capture"
)

// captureForm reads pcap and pcapng.
func captureForm(source *bufio.Reader) (form, error) {
	packets, err := capture.NewReader(source)
	if err != nil {
		return form{}, explainTruncation(err)
	}
	return form{description: "packet capture; name from each Interest, size from its Data", next: func(r *row) error {
		packet, err := packets.Next()
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF): // as when tcpdump is still writing, or was killed
			r.leftOut = "cut short by the end of the file"
			return nil
		case err != nil:
			return err
		case packet.Kind == capture.Nack:
			r.leftOut = nack
		case packet.Kind == capture.Other:
			r.leftOut = notNDN
		case packet.Kind == capture.Data:
			r.data, r.size = true, int64(packet.Size)
		default:
			r.interest, r.nonce = true, packet.Nonce
		}
		r.name, r.time = packet.Name, packet.Time
		return nil
	}}, nil
}
