//go:build !small

package main

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/chestore/chestore/ndn"
	"github.com/chestore/chestore/ndn/face"
	"github.com/chestore/chestore/testbed/load"
)

// serveOrigin prints one line when the origin is ready, and one when it stops.
func (l *loadFlags) serveOrigin(cmd *cobra.Command, origin *load.Origin) error {
	ready := struct {
		Prefix     ndn.Name `json:"prefix"`
		Listen     face.URI `json:"listen,omitzero"`
		Registered face.URI `json:"registered,omitzero"`
	}{l.origin.Prefix, origin.Address(), l.origin.Register}
	where := ready.Listen
	if where == (face.URI{}) {
		where = ready.Registered
	}
	if err := printLine(cmd.OutOrStdout(), l.json, ready, fmt.Sprintf("serving %v at %v", ready.Prefix, where)); err != nil {
		return err
	}
	<-cmd.Context().Done()
	var total load.Count
	for _, count := range origin.Served() {
		total = total.Plus(count)
	}
	return printLine(cmd.OutOrStdout(), l.json, total, fmt.Sprintf("served %d requests, %s", total.Requests, humanize.Bytes(total.Bytes)))
}
