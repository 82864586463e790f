package ndn

import (
	"math"

	"github.com/chestore/chestore/ndn/tlv"
)

// parseSignatureInfo checks the value of a SignatureInfo or an InterestSignatureInfo.
func parseSignatureInfo(fields []byte) (SignatureType, error) {
	var kind uint64
	var typed, located bool
	for len(fields) > 0 {
		t, value, rest := tlv.Next(fields)
		fields = rest
		var err error
		switch {
		case t == 0:
			err = errTruncated
		case t == typeSignatureType && !typed:
			typed = true
			kind, err = numberUpTo(value, math.MaxUint16)
		case t == typeKeyLocator && typed && !located:
			located = true
			err = checkKeyLocator(value)
		case t == typeSignatureNonce && len(value) == 0:
			err = errFieldLength
		case t.Critical() && t != typeValidityPeriod:
			err = errCritical
		}
		if err != nil {
			return 0, err
		}
	}
	if !typed {
		return 0, errNoSignature
	}
	return SignatureType(kind), nil
}

// checkKeyLocator allows kinds of locator that it does not know, as ndn-cxx does.
func checkKeyLocator(fields []byte) error {
	for len(fields) > 0 {
		t, value, rest := tlv.Next(fields)
		fields = rest
		switch {
		case t == 0:
			return errTruncated
		case t == TypeName && !Name(value).decodable():
			return errComponent
		}
	}
	return nil
}
