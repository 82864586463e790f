package chunking

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"

	"github.com/chestore/chestore/ndn"
)

const signatureECDSA ndn.SignatureType = 3

// Key is an ECDSA public key, with or without its private half.
type Key struct {
	public  *ecdsa.PublicKey
	private *ecdsa.PrivateKey
	name    ndn.Name
}

// ParseKey reads the first key in PEM text: a private key in PKCS #8 or SEC 1
// form, or a public key.
func ParseKey(text []byte) (*Key, error) {
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		switch block.Type {
		case "PRIVATE KEY":
			return newKey(x509.ParsePKCS8PrivateKey(block.Bytes))
		case "EC PRIVATE KEY":
			return newKey(x509.ParseECPrivateKey(block.Bytes))
		case "PUBLIC KEY":
			return newKey(x509.ParsePKIXPublicKey(block.Bytes))
		}
	}
	return nil, errors.New("no unencrypted key in PEM form; " + keyAdvice)
}

const keyAdvice = "make one with: openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256"

func newKey(parsed crypto.PublicKey, err error) (*Key, error) {
	if err != nil {
		return nil, fmt.Errorf("the key is unreadable: %w", err)
	}
	k := new(Key)
	switch key := parsed.(type) {
	case *ecdsa.PrivateKey:
		k.public, k.private = &key.PublicKey, key
	case *ecdsa.PublicKey:
		k.public = key
	default:
		return nil, errors.New("not an ECDSA key; " + keyAdvice)
	}
	point, err := k.public.Bytes()
	if err != nil {
		return nil, err
	}
	id := sha256.Sum256(point)
	k.name = ndn.MustParseName("/chestore/KEY").Append(ndn.Generic, id[:8])
	return k, nil
}

// signer signs with the key or, if k is nil, with a plain digest.
func (k *Key) signer() (ndn.Signer, error) {
	switch {
	case k == nil:
		return ndn.DigestSigner{}, nil
	case k.private == nil:
		return nil, errors.New("a public key cannot sign: give the private one")
	}
	return keySigner{k}, nil
}

type keySigner struct{ *Key }

func (s keySigner) Describe() (ndn.SignatureType, ndn.Name) { return signatureECDSA, s.name }

// Sign follows RFC 6979, so that a segment is the same bytes each time it is made.
func (s keySigner) Sign(dst, covered []byte) []byte {
	digest := sha256.Sum256(covered)
	signature, _ := s.private.Sign(nil, digest[:], crypto.SHA256) // a parsed key is valid
	return append(dst, signature...)
}

// verify checks that the key made a signature. If k is nil it checks a plain
// digest, and passes any other kind.
func (k *Key) verify(s ndn.Signature) error {
	if k == nil {
		if s.Type == ndn.DigestSHA256 && !s.DigestMatches() {
			return errors.New("the Data is damaged: its SHA-256 digest does not match")
		}
		return nil
	}
	if digest := sha256.Sum256(s.Covered); s.Type != signatureECDSA || !ecdsa.VerifyASN1(k.public, digest[:], s.Value) {
		return errors.New("the Data is not signed by the given key")
	}
	return nil
}
