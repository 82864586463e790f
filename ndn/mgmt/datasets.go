package mgmt

import (
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// GeneralStatus is the dataset status/general.
type GeneralStatus struct {
	Version                           string
	Started, Now                      time.Time
	FIBEntries, PITEntries, CSEntries uint64
	In, Out                           Traffic
	Satisfied, Unsatisfied            uint64
}

// Append encodes the dataset. NFD's name tree and measurements table have no
// counterparts, so both are empty.
func (s *GeneralStatus) Append(dst []byte) []byte {
	dst = appendNumbers(tlv.Append(dst, typeVersion, []byte(s.Version)), []number{
		{typeStarted, uint64(s.Started.UnixMilli())}, {typeNow, uint64(s.Now.UnixMilli())},
		{typeNameTree, 0}, {typeFIBEntries, s.FIBEntries}, {typePITEntries, s.PITEntries},
		{typeMeasurements, 0}, {typeCSEntries, s.CSEntries},
	})
	return appendNumbers(appendPackets(dst, s.In, s.Out), []number{{typeSatisfied, s.Satisfied}, {typeUnsatisfied, s.Unsatisfied}})
}

// The flags of the store.
const (
	CSAdmit = 1 << iota
	CSServe
)

// CSInfo is the dataset cs/info. Capacity is in packets.
type CSInfo struct {
	Capacity, Entries, Hits, Misses uint64
	// Off has the flags that are turned off.
	Off uint64
}

// Flags has the flags that are on.
func (c *CSInfo) Flags() uint64 { return (CSAdmit | CSServe) &^ c.Off }

// Append encodes the dataset.
func (c *CSInfo) Append(dst []byte) []byte {
	return tlv.Append(dst, typeEntry, appendNumbers(nil, []number{
		{typeCapacity, c.Capacity}, {typeFlags, c.Flags()}, {typeCSEntries, c.Entries}, {typeHits, c.Hits}, {typeMisses, c.Misses},
	}))
}

// Route is one way to a prefix.
type Route struct {
	FaceID, Origin, Cost, Flags uint64
	// Expiration is the milliseconds left, or nil for a route that stays.
	Expiration *uint64
}

// AppendRIBEntry encodes a row of the dataset rib/list.
func AppendRIBEntry(dst []byte, prefix ndn.Name, routes []Route) []byte {
	row := tlv.Append(nil, ndn.TypeName, prefix)
	for _, r := range routes {
		row = appendFields(row, typeRoute, []field{
			{typ: typeFaceID, number: new(&r.FaceID)},
			{typ: typeOrigin, number: new(&r.Origin)},
			{typ: typeCost, number: new(&r.Cost)},
			{typ: typeFlags, number: new(&r.Flags)},
			{typ: typeExpiration, number: &r.Expiration},
		})
	}
	return tlv.Append(dst, typeEntry, row)
}

// AppendFIBEntry encodes a row of the dataset fib/list, which shows only each
// route's face and cost.
func AppendFIBEntry(dst []byte, prefix ndn.Name, routes []Route) []byte {
	row := tlv.Append(nil, ndn.TypeName, prefix)
	for _, r := range routes {
		row = tlv.Append(row, typeRoute, appendNumbers(nil, []number{{typeFaceID, r.FaceID}, {typeCost, r.Cost}}))
	}
	return tlv.Append(dst, typeEntry, row)
}

// AppendStrategyChoice encodes a row of the dataset strategy-choice/list.
func AppendStrategyChoice(dst []byte, prefix, strategy ndn.Name) []byte {
	row := tlv.Append(tlv.Append(nil, ndn.TypeName, prefix), typeStrategy, tlv.Append(nil, ndn.TypeName, strategy))
	return tlv.Append(dst, typeEntry, row)
}
