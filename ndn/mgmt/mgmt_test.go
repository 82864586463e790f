package mgmt

import (
	"encoding/hex"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
)

// Append is for the tests alone, since chestore only answers queries.
func (q *FaceFilter) Append(dst []byte) []byte { return appendFields(dst, typeFilter, q.fields()) }

// ndn-cxx refuses a dataset whose fields are out of order, so whole encodings
// are compared, as worked out from the specification.
func TestEncodingsFollowTheSpecification(t *testing.T) {
	a := ndn.MustParseName("/a")
	in, out := Traffic{1, 2, 3, 4}, Traffic{5, 6, 7, 8}
	routes := []Route{{FaceID: 300, Origin: 255, Cost: 9, Flags: 1, Expiration: new(uint64(10))}, {FaceID: 7}}
	const packets = "900101 910102 970103 920105 930106 980107"
	for _, c := range []struct {
		what string
		got  []byte
		want string
	}{
		{"parameters", (&Parameters{
			Name: a, FaceID: new(uint64(1)), URI: "u", LocalURI: "l", Origin: new(uint64(2)), Cost: new(uint64(3)), Capacity: new(uint64(4)), Count: new(uint64(5)),
			Flags: new(uint64(6)), Mask: new(uint64(7)), Expiration: new(uint64(8)), Persistency: new(uint64(9)), MTU: new(uint64(10)),
		}).Append(nil), "6829 0703080161 690101 720175 81016c 6f0102 6a0103 830104 840105 6c0106 700107 6d0108 850109 89010a"},
		{"the root as a name", (&Parameters{Name: ndn.Name{}}).Append(nil), "6802 0700"},
		{"an error", (&Response{Code: 501, Text: "no"}).Append(nil), "650a 660201f5 67026e6f 6800"},
		{"general status", (&GeneralStatus{
			Version: "v", Started: time.UnixMilli(17), Now: time.UnixMilli(18), FIBEntries: 19, PITEntries: 20, CSEntries: 21,
			In: in, Out: out, Satisfied: 22, Unsatisfied: 23,
		}).Append(nil), "800176 810111 820112 830100 840113 850114 860100 870115" + packets + "990116 9a0117"},
		{"a face", (&FaceStatus{ID: 9, URI: "u", LocalURI: "l", Local: true, Persistency: Permanent, MTU: 1400, In: in, Out: out}).Append(nil),
			"8031 690109 720175 81016c 840101 850102 860100 89020578" + packets + "940104 950108 6c0100"},
		{"a filter", (&FaceFilter{ID: new(uint64(9)), Scheme: "s", URI: "u", Scope: new(uint64(1))}).Append(nil), "960c 690109 830173 720175 840101"},
		{"an event", (&FaceStatus{ID: 9, URI: "u", LocalURI: "l", MultiAccess: true, Flags: 4}).AppendEvent(nil, FaceDown),
			"c018 c10104 690109 720175 81016c 840100 850100 860101 6c0104"},
		{"a channel", AppendChannel(nil, "l"), "8203 81016c"},
		{"the store", (&CSInfo{Capacity: 1, Entries: 2, Hits: 3, Misses: 4}).Append(nil), "800f 830101 6c0103 870102 810103 820104"},
		{"a RIB entry", AppendRIBEntry(nil, a, routes), "8025 0703080161 8110 6902012c 6f01ff 6a0109 6c0101 6d010a 810c 690107 6f0100 6a0100 6c0100"},
		{"a FIB entry", AppendFIBEntry(nil, a, routes), "8016 0703080161 8107 6902012c 6a0109 8106 690107 6a0100"},
		{"a strategy choice", AppendStrategyChoice(nil, ndn.Name{}, a), "8009 0700 6b05 0703080161"},
	} {
		if got, want := hex.EncodeToString(c.got), strings.ReplaceAll(c.want, " ", ""); got != want {
			t.Errorf("%s:\n got %s\nwant %s", c.what, got, want)
		}
	}
}

func TestMalformedParametersAreRefusedAndUnknownOnesSkipped(t *testing.T) {
	for wire, sound := range map[string]bool{
		"":                 false,
		"6500":             false, // another element
		"6805":             false, // cut short
		"68026905":         false, // a field cut short
		"68056903010203":   false, // a number of three bytes
		"680407020805":     false, // a name with a component cut short
		"68020000":         false,
		"6806880101690107": true,
	} {
		var p Parameters
		raw, _ := hex.DecodeString(wire)
		if err := p.Parse(raw); (err == nil) != sound || sound && *p.FaceID != 7 {
			t.Errorf("%s gave %+v, %v", wire, p, err)
		}
	}
}

func TestAFilterNeedsAllOfItsFieldsToMatch(t *testing.T) {
	f := FaceStatus{ID: 9, URI: "udp4://192.0.2.1:6363", LocalURI: "dev://eth0", Persistency: OnDemand}
	for want, filters := range map[bool][]FaceFilter{
		true: {{}, {ID: new(uint64(9)), URI: f.URI, LocalURI: f.LocalURI}, {Scheme: "udp4"}, {Scheme: "dev"},
			{Scope: new(uint64(0)), Persistency: new(uint64(OnDemand)), LinkType: new(uint64(0))}},
		false: {{ID: new(uint64(8)), URI: f.URI}, {URI: f.LocalURI}, {LocalURI: f.URI}, {Scheme: "udp"},
			{Scope: new(uint64(1))}, {Persistency: new(uint64(Persistent))}, {LinkType: new(uint64(1))}},
	} {
		for i, filter := range filters {
			if filter.Matches(&f) != want {
				t.Errorf("filter %d of those that should give %v does not", i, want)
			}
		}
	}
}

func survivesReencoding[T any, P interface {
	*T
	Parse([]byte) error
	Append([]byte) []byte
}](t *testing.T, wire []byte) {
	var first, second T
	if P(&first).Parse(wire) != nil {
		return
	}
	if err := P(&second).Parse(P(&first).Append(nil)); err != nil || !reflect.DeepEqual(first, second) {
		t.Errorf("%+v became %+v, %v", first, second, err)
	}
}

func FuzzParse(f *testing.F) {
	p := Parameters{Name: ndn.MustParseName("/a/b"), FaceID: new(uint64(300)), URI: "udp://192.0.2.1", Expiration: new(uint64(1 << 40))}
	f.Add(p.Append(nil))
	f.Add((&Response{Code: 200, Text: "OK", Body: p}).Append(nil))
	f.Add((&FaceFilter{ID: new(uint64(1)), Scheme: "tcp4", LinkType: new(uint64(0))}).Append(nil))
	f.Fuzz(func(t *testing.T, wire []byte) {
		survivesReencoding[Parameters](t, wire)
		survivesReencoding[Response](t, wire)
		survivesReencoding[FaceFilter](t, wire)
	})
}
