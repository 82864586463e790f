package analysis

// Mix describes the recent traffic of a class.
type Mix struct {
	// Share and ByteShare are its part of all requests, and of all bytes.
	Share     float64 `json:"share"`
	ByteShare float64 `json:"byte_share"`
	// ObjectBytes is the mean size of an object, as far as objects are read,
	// and ObjectCharge the same in the units of the budget.
	ObjectBytes  float64 `json:"object_bytes"`
	ObjectCharge float64 `json:"object_charge"`
	// Zipf is the fitted exponent, or 0 if too few objects were read often.
	Zipf float64 `json:"zipf"`
	// Objects is the size of the catalogue with which that law would show as
	// many objects as were seen. Without an exponent, it is those seen.
	Objects float64 `json:"objects"`
}
