package ndn

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"time"

	"github.com/chestore/chestore/ndn/tlv"
)

// SignatureType names a signature algorithm.
type SignatureType uint64

// DigestSHA256 is a plain hash: it shows damage, but not who made the packet.
const DigestSHA256 SignatureType = 0

// Signature is the signature of a parsed Data.
type Signature struct {
	Type SignatureType
	// Covered is the bytes that were signed.
	Covered []byte
	Value   []byte
}

// DigestMatches reports whether the value is the SHA-256 of the covered bytes.
func (s Signature) DigestMatches() bool { return HasDigest(s.Covered, s.Value) }

// HasDigest reports whether digest is the SHA-256 of wire.
func HasDigest(wire, digest []byte) bool {
	sum := sha256.Sum256(wire)
	return bytes.Equal(sum[:], digest)
}

// Signer signs packets.
type Signer interface {
	// Describe gives the algorithm, and the key's name or nil.
	Describe() (SignatureType, Name)
	// Sign appends the signature of covered, which may be part of dst.
	Sign(dst, covered []byte) []byte
}

// DigestSigner signs with [DigestSHA256].
type DigestSigner struct{}

// Describe implements [Signer].
func (DigestSigner) Describe() (SignatureType, Name) { return DigestSHA256, nil }

// Sign implements [Signer].
func (DigestSigner) Sign(dst, covered []byte) []byte {
	sum := sha256.Sum256(covered)
	return append(dst, sum[:]...)
}

func appendSignatureInfo(dst []byte, signer Signer) []byte {
	kind, key := signer.Describe()
	dst = tlv.AppendNumber(dst, typeSignatureType, uint64(kind))
	if key == nil {
		return dst
	}
	return tlv.Wrap(tlv.Append(dst, TypeName, key), len(dst), typeKeyLocator)
}

// AppendSigned encodes the Interest as a signed one, with empty application
// parameters. It also returns the name as sent, which ends in their digest.
func (i *Interest) AppendSigned(dst []byte, signer Signer, now time.Time) ([]byte, Name) {
	var nonce [8]byte
	_, _ = rand.Read(nonce[:]) // documented never to fail
	info := tlv.Append(appendSignatureInfo(nil, signer), typeSignatureNonce, nonce[:])
	info = tlv.AppendNumber(info, typeSignatureTime, uint64(now.UnixMilli()))

	tail := tlv.Append(tlv.Append(nil, typeParameters, nil), typeInterestSignatureInfo, info)
	tail = tlv.Append(tail, typeInterestSignatureValue, signer.Sign(nil, slices.Concat([]byte(i.Name), tail)))
	digest := sha256.Sum256(tail)
	name := i.Name.Append(ParametersDigest, digest[:])
	return tlv.Wrap(append(i.appendFields(dst, name), tail...), len(dst), TypeInterest), name
}
