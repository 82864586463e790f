// Package tlv reads and writes the type-length-value encoding that every NDN
// protocol is built from. Reading never copies: results point into the input.
package tlv

import (
	"encoding/binary"
	"math"
)

// Type is the number that says what an element is.
type Type uint32

// Critical reports whether a packet must be refused when it holds an element
// of this type that the reader does not expect.
func (t Type) Critical() bool { return t <= 31 || t&1 == 1 }

// Header reads the type and length at the start of b, and the number of bytes
// that they take. That number is 0 if b ends within them. A type too large to
// be valid reads as 0, which is invalid too.
func Header(b []byte) (t Type, length uint64, size int) {
	typ, n := varNumber(b)
	if n == 0 {
		return 0, 0, 0
	}
	length, m := varNumber(b[n:])
	if m == 0 {
		return 0, 0, 0
	}
	if typ > math.MaxUint32 {
		typ = 0
	}
	return Type(typ), length, n + m
}

// Next splits off the first element of b. The type is 0 if b does not start
// with a whole, valid element.
func Next(b []byte) (t Type, value, rest []byte) {
	if len(b) >= 2 && b[0] < 253 && b[1] < 253 {
		if end := 2 + int(b[1]); end <= len(b) {
			return Type(b[0]), b[2:end:end], b[end:]
		}
	}
	t, length, size := Header(b)
	if size == 0 || length > uint64(len(b)-size) {
		return 0, nil, nil
	}
	end := size + int(length)
	return t, b[size:end:end], b[end:]
}

func varNumber(b []byte) (v uint64, size int) {
	switch {
	case len(b) >= 1 && b[0] < 253:
		return uint64(b[0]), 1
	case len(b) >= 3 && b[0] == 253:
		return uint64(binary.BigEndian.Uint16(b[1:])), 3
	case len(b) >= 5 && b[0] == 254:
		return uint64(binary.BigEndian.Uint32(b[1:])), 5
	case len(b) >= 9 && b[0] == 255:
		return binary.BigEndian.Uint64(b[1:]), 9
	}
	return 0, 0
}

// Number reads a non-negative integer, which takes 1, 2, 4 or 8 bytes.
func Number(value []byte) (v uint64, ok bool) {
	switch len(value) {
	case 1:
		return uint64(value[0]), true
	case 2:
		return uint64(binary.BigEndian.Uint16(value)), true
	case 4:
		return uint64(binary.BigEndian.Uint32(value)), true
	case 8:
		return binary.BigEndian.Uint64(value), true
	}
	return 0, false
}

// Size is the encoded size of an element whose value has the given length.
func Size(t Type, length int) int {
	return varNumberSize(uint32(t)) + varNumberSize(uint32(length)) + length
}

func varNumberSize(v uint32) int {
	switch {
	case v < 253:
		return 1
	case v <= math.MaxUint16:
		return 3
	}
	return 5
}

// AppendHeader appends a type and a length, for the caller to add the value.
func AppendHeader(dst []byte, t Type, length int) []byte {
	return appendVarNumber(appendVarNumber(dst, uint32(t)), uint32(length))
}

func appendVarNumber(dst []byte, v uint32) []byte {
	switch {
	case v < 253:
		return append(dst, byte(v))
	case v <= math.MaxUint16:
		return binary.BigEndian.AppendUint16(append(dst, 253), uint16(v))
	}
	return binary.BigEndian.AppendUint32(append(dst, 254), v)
}

// Append appends a whole element.
func Append(dst []byte, t Type, value []byte) []byte {
	return append(AppendHeader(dst, t, len(value)), value...)
}

// AppendNumber appends an element that holds v in as few bytes as allowed.
func AppendNumber(dst []byte, t Type, v uint64) []byte {
	switch {
	case v <= math.MaxUint8:
		return append(AppendHeader(dst, t, 1), byte(v))
	case v <= math.MaxUint16:
		return binary.BigEndian.AppendUint16(AppendHeader(dst, t, 2), uint16(v))
	case v <= math.MaxUint32:
		return binary.BigEndian.AppendUint32(AppendHeader(dst, t, 4), uint32(v))
	}
	return binary.BigEndian.AppendUint64(AppendHeader(dst, t, 8), v)
}

// Wrap makes dst[start:] the value of an element of type t. It suits values
// whose length is not known until they are written.
func Wrap(dst []byte, start int, t Type) []byte {
	var room [10]byte
	header := AppendHeader(room[:0], t, len(dst)-start)
	dst = append(dst, header...)
	copy(dst[start+len(header):], dst[start:])
	copy(dst[start:], header)
	return dst
}
