package mgmt

// The types that commands and datasets share.
const (
	typeResponse      = 101
	typeStatusCode    = 102
	typeStatusText    = 103
	typeParameters    = 104
	typeFaceID        = 105
	typeCost          = 106
	typeStrategy      = 107
	typeFlags         = 108
	typeExpiration    = 109
	typeOrigin        = 111
	typeMask          = 112
	typeURI           = 114
	typeLocalURI      = 129
	typeCapacity      = 131
	typeCount         = 132
	typePersistency   = 133
	typeMarkInterval  = 135
	typeMarkThreshold = 136
	typeMTU           = 137
)

// From 128 on, a number means something else in each dataset.
const (
	typeEntry   = 128 // a row of any dataset but the channels
	typeRoute   = 129 // in the RIB and the FIB
	typeChannel = 130

	typeScheme   = 131
	typeScope    = 132
	typeLinkType = 134
	typeFilter   = 150

	typeEvent     = 192
	typeEventKind = 193

	typeHits   = 129
	typeMisses = 130

	typeVersion      = 128
	typeStarted      = 129
	typeNow          = 130
	typeNameTree     = 131
	typeFIBEntries   = 132
	typePITEntries   = 133
	typeMeasurements = 134
	typeCSEntries    = 135

	typeInInterests  = 144
	typeInData       = 145
	typeOutInterests = 146
	typeOutData      = 147
	typeInBytes      = 148
	typeOutBytes     = 149
	typeInNacks      = 151
	typeOutNacks     = 152
	typeSatisfied    = 153
	typeUnsatisfied  = 154
)
