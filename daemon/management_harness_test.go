package daemon

import (
	"slices"
	"testing"
	"time"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
	"github.com/chestore/chestore/ndn/tlv"
)

// command sends a signed command, and requires the given status.
func (p *neighbour) command(to ndn.Name, code uint64) mgmt.Parameters {
	p.t.Helper()
	wire, signed := (&ndn.Interest{Name: to, Nonce: lastNonce.Add(1)}).AppendSigned(nil, ndn.DigestSigner{}, time.Now())
	p.send(wire, nil)
	return p.wantResponse(signed, code)
}

func (p *neighbour) wantResponse(to ndn.Name, code uint64) mgmt.Parameters {
	p.t.Helper()
	var response mgmt.Response
	r := p.receive()
	if err := response.Parse(r.data.Content); err != nil || !r.data.Name.Equal(to) || response.Code != code {
		p.t.Fatalf("want status %d for %s, got %s with %d %q (%v)", code, to, r, response.Code, response.Text, err)
	}
	return response.Body
}

func overLocalhop(command ndn.Name) ndn.Name {
	_, rest := command.First()
	return append(name("/localhop"), rest...)
}

// firstSegment asks for a dataset as nfdc does, and requires the reply to be
// named REQUEST/VERSION/0 and to state its last segment.
func (p *neighbour) firstSegment(request ndn.Name) ndn.Data {
	p.t.Helper()
	p.express(ndn.Interest{Name: request, CanBePrefix: true, MustBeFresh: true})
	data := p.receive().data
	versioned, segment := data.Name.Last()
	asked, version := versioned.Last()
	if number, ok := segment.Number(); !asked.Equal(request) || version.Type != ndn.Version || segment.Type != ndn.Segment ||
		!ok || number != 0 || data.FinalBlock.Type != ndn.Segment || data.Freshness <= 0 {
		p.t.Fatalf("%s was answered by %s, with the last segment %v, fresh for %v", request, data.Name, data.FinalBlock, data.Freshness)
	}
	return data
}

// restOf completes a dataset from its first segment.
func (p *neighbour) restOf(first ndn.Data) elements {
	p.t.Helper()
	content := slices.Clone(first.Content)
	versioned, _ := first.Name.Last()
	last, _ := first.FinalBlock.Number()
	for segment := range last {
		asked := p.express(ndn.Interest{Name: versioned.AppendNumber(ndn.Segment, segment+1)})
		data := p.receive().data
		if !data.Name.Equal(asked.Name) || data.ContentType != 0 {
			p.t.Fatalf("%s was answered by %s, of type %d", asked.Name, data.Name, data.ContentType)
		}
		content = append(content, data.Content...)
	}
	return splitElements(p.t, content)
}

func (p *neighbour) dataset(path string) elements {
	p.t.Helper()
	return p.restOf(p.firstSegment(name("/localhost/nfd/" + path)))
}

// queryFaces asks for the faces that have one field's value.
func (p *neighbour) queryFaces(field tlv.Type, value string) []elements {
	p.t.Helper()
	filter := tlv.Append(nil, tlvFilter, tlv.Append(nil, field, []byte(value)))
	return p.restOf(p.firstSegment(name("/localhost/nfd/faces/query").Append(ndn.Generic, filter))).nested(tlvEntry)
}

// The types that the tests use, from NFD's specification.
const (
	tlvFaceID, tlvCost, tlvExpiration, tlvOrigin, tlvURI = 105, 106, 109, 111, 114
	tlvEntry, tlvRoute, tlvLocalURI, tlvChannel          = 128, 129, 129, 130
	tlvHits, tlvMisses, tlvCapacity                      = 129, 130, 131
	tlvFilter, tlvScheme                                 = 150, 131
	tlvFIBEntries, tlvPITEntries, tlvCSEntries           = 132, 133, 135
)

// elements are TLV values by their types.
type elements struct {
	t      *testing.T
	values map[tlv.Type][][]byte
}

func splitElements(t *testing.T, wire []byte) elements {
	t.Helper()
	e := elements{t, map[tlv.Type][][]byte{}}
	for len(wire) > 0 {
		typ, value, rest := tlv.Next(wire)
		if typ == 0 {
			t.Fatalf("a dataset ends in %x", wire)
		}
		e.values[typ], wire = append(e.values[typ], value), rest
	}
	return e
}

func (e elements) nested(typ tlv.Type) (rows []elements) {
	for _, value := range e.values[typ] {
		rows = append(rows, splitElements(e.t, value))
	}
	return rows
}

func (e elements) text(typ tlv.Type) string { return string(slices.Concat(e.values[typ]...)) }

func (e elements) number(typ tlv.Type) uint64 {
	e.t.Helper()
	v, ok := tlv.Number([]byte(e.text(typ)))
	if !ok {
		e.t.Fatalf("no number of type %d in %v", typ, e.values)
	}
	return v
}

// faceID is the one that the daemon has for an application.
func (p *neighbour) faceID() uint64 {
	p.t.Helper()
	return *p.command(mgmt.Command("faces", "update", mgmt.Parameters{}), 200).FaceID
}
