package manage

import "github.com/chestore/chestore/ndn/mgmt"

// eraseLimit lets one command finish well within nfdc's four seconds of
// patience. A reply with a Capacity makes nfdc ask again.
const eraseLimit = 1 << 16

func (s *Server) erase(_ request, p mgmt.Parameters) mgmt.Response {
	wanted := valueOr(p.Count, eraseLimit+1)
	switch {
	case p.Name == nil || wanted == 0:
		return mgmt.Response{Code: 400, Text: "erasing needs a name, and any count must be positive"}
	case len(p.Name) > maxPrefix:
		return mgmt.Response{Code: 414, Text: "the prefix is too long"}
	}
	erased, err := s.node.Erase(p.Name, int(min(wanted, eraseLimit)))
	if err != nil {
		return mgmt.Response{Code: 500, Text: err.Error()}
	}
	body := mgmt.Parameters{Name: p.Name, Count: new(uint64(erased))}
	if erased == eraseLimit && wanted > eraseLimit {
		body.Capacity = body.Count
	}
	return success(body)
}

func (s *Server) configureStore(_ request, p mgmt.Parameters) mgmt.Response {
	if err := s.node.Configure(p.Capacity, valueOr(p.Flags, 0), valueOr(p.Mask, 0)); err != nil {
		return mgmt.Response{Code: 409, Text: err.Error()}
	}
	info := s.node.Store()
	s.log.Info("store configured", "capacity", info.Capacity, "admit", info.Off&mgmt.CSAdmit == 0, "serve", info.Off&mgmt.CSServe == 0)
	return success(mgmt.Parameters{Capacity: &info.Capacity, Flags: new(info.Flags())})
}
