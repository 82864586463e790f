package chunking

import (
	"crypto/sha256"
	"errors"
	"math"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/tlv"
)

// metadataKeyword follows an object's name to ask for its latest version, in
// the Realtime Data Retrieval (RDR) protocol.
const metadataKeyword = "metadata"

// contentNack is the content type with which a producer says that it has no such Data.
const contentNack = 3

// The fields that follow the name in the metadata. RDR readers skip those that
// they do not know. The first two are as in ndn6-file-server.
const (
	typeFinalBlock tlv.Type = 26
	typeSize       tlv.Type = 0xf502
	typeSHA256     tlv.Type = 0xf5c0
)

// unknown is a size or a last segment that nobody has stated.
const unknown = -1

// object is what there is to know about one version before reading it.
type object struct {
	name       ndn.Name // without a segment number
	convention Convention
	last, size int64
	digest     []byte // nil if it is not known
}

func metadataName(name ndn.Name) ndn.Name { return name.Append(ndn.Keyword, []byte(metadataKeyword)) }

// cutMetadata takes the metadata keyword off the end of a name, if it is there.
func cutMetadata(name ndn.Name) (ndn.Name, bool) {
	if parent, last := name.Last(); last.Type == ndn.Keyword && string(last.Value) == metadataKeyword {
		return parent, true
	}
	return name, false
}

// finalBlock is the encoded component of the last segment.
func (o *object) finalBlock() ndn.Name { return o.convention.withSegment(nil, uint64(o.last)) }

func (o *object) metadata() []byte {
	content := tlv.Append(tlv.Append(nil, ndn.TypeName, o.name), typeFinalBlock, o.finalBlock())
	content = tlv.AppendNumber(content, typeSize, uint64(o.size))
	if o.digest != nil {
		content = tlv.Append(content, typeSHA256, o.digest)
	}
	return content
}

func parseMetadata(data *ndn.Data) (object, error) {
	o := object{last: unknown, size: unknown}
	for fields := data.Content; len(fields) > 0; {
		t, value, rest := tlv.Next(fields)
		fields = rest
		switch {
		case t == ndn.TypeName && o.name == nil:
			o.name = value
		case t == typeFinalBlock:
			final, _ := ndn.Name(value).First()
			o.last = lastSegment(final)
		case t == typeSize:
			if size, ok := tlv.Number(value); ok && size <= math.MaxInt64 {
				o.size = int64(size)
			}
		case t == typeSHA256 && len(value) == sha256.Size:
			o.digest = value
		}
	}
	if len(o.name) == 0 || !o.name.Valid() {
		return o, errors.New("its RDR metadata holds no name")
	}
	_, sample := o.name.Last()
	if !isVersion(sample) {
		_, sample = data.Name.Last()
	}
	o.convention = conventionOf(sample)
	return o, nil
}

// lastSegment reads a FinalBlockId.
func lastSegment(final ndn.Component) int64 {
	if n, ok := SegmentNumber(final); ok && n < math.MaxInt64 {
		return int64(n)
	}
	return unknown
}
