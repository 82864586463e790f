package peering

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"unicode"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
)

// ProbePrefix is the name under which members probe each other. One more
// component holds the sender's instance, and the answer is a member in JSON.
//
// Deprecated: only chestore itself needs it.
const ProbePrefix = "/localhop/chestore/peer"

// maxText bounds what a member may say of itself.
const maxText = 300

// inGroup stands between a mode and a group's name.
const inGroup = " in group "

// member is what a node says of itself.
type member struct {
	// Name seeds its bids. It outlasts a restart, as does its flash tier.
	Name string `json:"name,omitempty"`
	// Instance is drawn at each start. It tells whether two addresses lead to
	// the same process.
	Instance string `json:"instance"`
	// Mode is empty while its peering is off. It ends in the name of its group, if
	// that has one, so that a release which knows of no groups stays out too.
	Mode     string `json:"mode,omitempty"`
	Capacity uint64 `json:"capacity,omitempty"`
	// View is a digest of its ring.
	View uint64 `json:"view,omitempty"`
}

func parseMember(content []byte) (m member, ok bool) {
	err := json.Unmarshal(content, &m)
	text := m.Name + m.Instance + m.Mode
	return m, err == nil && m.Instance != "" && len(text) <= maxText &&
		!strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) })
}

func sendProbe(to *face.Face, name ndn.Name) {
	probe := ndn.Interest{Name: name, MustBeFresh: true, Nonce: rand.Uint32(), Lifetime: patience * probeInterval}
	to.Send(probe.Append(nil), nil)
	to.Flush()
}

func (m *member) answer(probe *face.Packet, name ndn.Name) {
	content, _ := json.Marshal(m) // strings and a number cannot fail
	data := ndn.Data{Name: name, Content: content}
	if wire := data.Append(nil, ndn.DigestSigner{}); len(wire) <= ndn.MaxPacketSize {
		probe.Face.Send(wire, &ndn.Link{PitToken: probe.Link.PitToken})
		probe.Face.Flush()
	}
}
