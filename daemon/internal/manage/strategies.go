package manage

import (
	"fmt"
	"strings"

	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

// strategyVersion is that of both strategies in NFD.
const strategyVersion = 5

var strategyPrefix = ndn.MustParseName("/localhost/nfd/strategy")

func nameOfStrategy(s strategy.Strategy) ndn.Name {
	return strategyPrefix.Append(ndn.Generic, []byte(s.Name())).AppendNumber(ndn.Version, strategyVersion)
}

// strategyNamed takes a name with or without its version.
func strategyNamed(name ndn.Name) (strategy.Strategy, *mgmt.Response) {
	unknown := &mgmt.Response{Code: 404, Text: "no such strategy; there are " + strings.Join(strategy.Names(), " and ")}
	if !name.HasPrefix(strategyPrefix) {
		return nil, unknown
	}
	first, rest := name[len(strategyPrefix):].First()
	s := strategy.Named(string(first.Value))
	version, parameters := rest.First()
	switch number, _ := version.Number(); {
	case s == nil || len(rest) > 0 && (version.Type != ndn.Version || number > strategyVersion):
		return nil, unknown
	case len(rest) > 0 && number < strategyVersion:
		return nil, &mgmt.Response{Code: 409, Text: fmt.Sprintf("%s has version %d: ask for that, or for none", s.Name(), strategyVersion)}
	case len(parameters) > 0:
		return nil, &mgmt.Response{Code: 409, Text: s.Name() + " takes no parameters"}
	}
	return s, nil
}

func (s *Server) setStrategy(_ request, p mgmt.Parameters) mgmt.Response {
	chosen, refusal := strategyNamed(p.Strategy)
	switch {
	case p.Name == nil || p.Strategy == nil:
		return mgmt.Response{Code: 400, Text: "a choice needs a name and a strategy"}
	case len(p.Name) > maxPrefix:
		return mgmt.Response{Code: 414, Text: "the prefix is too long"}
	case refusal != nil:
		return *refusal
	}
	if !s.forwarder.SetStrategy(p.Name, chosen) {
		return mgmt.Response{Code: 503, Text: "too many prefixes have a strategy"}
	}
	s.log.Info("strategy set", "prefix", p.Name, "strategy", chosen.Name())
	return success(mgmt.Parameters{Name: p.Name, Strategy: nameOfStrategy(chosen)})
}

// unsetStrategy succeeds also if none was set, as the protocol requires.
func (s *Server) unsetStrategy(_ request, p mgmt.Parameters) mgmt.Response {
	if len(p.Name) == 0 {
		return mgmt.Response{Code: 400, Text: "unsetting needs a name other than /"}
	}
	s.forwarder.UnsetStrategy(p.Name)
	s.log.Info("strategy unset", "prefix", p.Name)
	return success(mgmt.Parameters{Name: p.Name})
}

func (s *Server) listStrategies(request) (content []byte, _ error) {
	for _, c := range s.forwarder.Strategies() {
		content = mgmt.AppendStrategyChoice(content, c.Prefix, nameOfStrategy(c.Strategy))
	}
	return content, nil
}
