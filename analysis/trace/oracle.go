package trace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"
)

// An oracleGeneral record is little-endian:
//
//	0       4              12      16             24
//	| time  | object       | size  | next access  |
const oracleRecordSize = 24

// looksLikeOracle reports whether each record's next access is "never" or a
// plausible position. Text in any encoding puts larger numbers there.
func looksLikeOracle(head []byte) bool {
	for at := 0; at+oracleRecordSize <= len(head); at += oracleRecordSize {
		next := int64(binary.LittleEndian.Uint64(head[at+16:]))
		if next != math.MaxInt64 && (next < -2 || next >= 1<<35) {
			return false
		}
	}
	return len(head) >= oracleRecordSize
}

func oracleForm(source io.Reader) form {
	var (
		record [oracleRecordSize]byte
		count  int64
	)
	return form{description: "oracleGeneral records", next: func(r *row) error {
		count++
		if _, err := io.ReadFull(source, record[:]); errors.Is(err, io.EOF) {
			return io.EOF
		} else if err != nil {
			return fmt.Errorf("oracleGeneral record %d: %w", count, explainTruncation(err))
		}
		r.time = time.Unix(int64(binary.LittleEndian.Uint32(record[:])), 0)
		r.name = strconv.FormatUint(binary.LittleEndian.Uint64(record[4:]), 10)
		r.size = int64(binary.LittleEndian.Uint32(record[12:]))
		return nil
	}}
}
