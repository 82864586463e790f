package format

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"
)

const (
	// Block is the unit of every read, write and file size.
	Block = 4096
	// MaxRegion is the size of the largest region file.
	MaxRegion = 128 << 20

	regionSuffix = ".region"
)

var le = binary.LittleEndian

// Align rounds n up to whole blocks.
func Align[N int | int64](n N) N { return (n + Block - 1) &^ (Block - 1) }

// Region identifies one file of records.
type Region struct {
	// Sequence orders regions by age, across pools.
	Sequence uint64
	// Pool is the [PoolID] of the pool that wrote it.
	Pool uint32
}

// PoolID stands for a pool's name in the names of its files.
func PoolID(name string) uint32 { return crc32.ChecksumIEEE([]byte(name)) }

// FileName is the name of the region's file.
func (r Region) FileName() string {
	return fmt.Sprintf("%012x-%08x%s", r.Sequence, r.Pool, regionSuffix)
}

// ParseFileName is the inverse of [Region.FileName].
func ParseFileName(name string) (Region, bool) {
	first, second, _ := strings.Cut(strings.TrimSuffix(name, regionSuffix), "-")
	sequence, err1 := strconv.ParseUint(first, 16, 48)
	pool, err2 := strconv.ParseUint(second, 16, 32)
	r := Region{Sequence: sequence, Pool: uint32(pool)}
	return r, err1 == nil && err2 == nil && r.FileName() == name
}

// Seed ties checksums to one region of one store. Bytes that were written for
// another place fail them, and so does a record forged inside a packet, since
// outsiders do not know the store's salt.
type Seed uint32

// Seed returns the region's seed in the store with this salt.
func (r Region) Seed(salt uint32) Seed {
	return Seed(checksum(salt, le.AppendUint64(nil, r.Sequence)))
}

func checksum(initial uint32, b []byte) uint32 {
	return crc32.Update(initial, crc32.MakeTable(crc32.Castagnoli), b)
}

// File is a region with what it takes to read it.
type File struct {
	Region
	Name string
	Seed Seed
}

// The other files of a store. The header is kept twice and overwritten in place, one copy after
// the other. So a crash or a bad block leaves one whole, and a full disk is no obstacle.
const (
	HeaderA     = "header.a"
	HeaderB     = "header.b"
	JournalName = "retired"
)
