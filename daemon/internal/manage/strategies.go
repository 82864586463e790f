package manage

import (
	"errors"
	"fmt"
	"strings"

	"github.com/chestore/chestore/daemon/internal/strategy"
	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/mgmt"
)

// strategyVersion is that of all three strategies in NFD.
const strategyVersion = 5

var strategyPrefix = ndn.MustParseName("/localhost/nfd/strategy")

// nameOfStrategy puts the version between a strategy and its parameters.
func nameOfStrategy(s strategy.Strategy) ndn.Name {
	words := strings.Split(s.Name(), "/")
	name := strategyPrefix.Append(ndn.Generic, []byte(words[0])).AppendNumber(ndn.Version, strategyVersion)
	for _, parameter := range words[1:] {
		name = name.Append(ndn.Generic, []byte(parameter))
	}
	return name
}

// strategyNamed takes a name with its version, or with neither that nor parameters.
func strategyNamed(name ndn.Name) (strategy.Strategy, *mgmt.Response) {
	var first, version ndn.Component
	var parameters ndn.Name
	if name.HasPrefix(strategyPrefix) {
		first, parameters = name[len(strategyPrefix):].First()
	}
	number := uint64(strategyVersion)
	if len(parameters) > 0 {
		version, parameters = parameters.First()
		number, _ = version.Number()
	}
	text := string(first.Value)
	for len(parameters) > 0 {
		var parameter ndn.Component
		parameter, parameters = parameters.First()
		text += "/" + string(parameter.Value)
	}
	wrongVersion := fmt.Sprintf("the strategies have version %d: ask for that, or for none", strategyVersion)
	switch s, err := strategy.Parse(text); {
	case errors.Is(err, strategy.ErrUnknown):
		return nil, &mgmt.Response{Code: 404, Text: err.Error()}
	case version.Type != 0 && version.Type != ndn.Version || number > strategyVersion:
		return nil, &mgmt.Response{Code: 404, Text: wrongVersion}
	case number < strategyVersion:
		return nil, &mgmt.Response{Code: 409, Text: wrongVersion}
	case err != nil:
		return nil, &mgmt.Response{Code: 409, Text: err.Error()}
	default:
		return s, nil
	}
}

func (s *Server) setStrategy(_ request, p mgmt.Parameters) mgmt.Response {
	chosen, refusal := strategyNamed(p.Strategy)
	switch {
	case p.Name == nil || p.Strategy == nil:
		return mgmt.Response{Code: 400, Text: "a choice needs a name and a strategy"}
	case len(p.Name) > maxPrefix || len(p.Strategy) > maxPrefix:
		return mgmt.Response{Code: 414, Text: "the prefix or the strategy is too long"}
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
