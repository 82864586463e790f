// Package client is an application's side of NDN: it connects to a forwarder
// and stays connected, registers prefixes, answers Interests and asks for Data.
//
// A [Client] is safe for concurrent use. Bulk traffic goes straight through its
// faces and its [Receiver], in batches; [Client.Ask] is for single requests.
package client
