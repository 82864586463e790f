// Package chunking turns objects into chunks and back.
//
// [Identify] tells which object a chunk belongs to, under any of the three
// naming conventions. A [Publisher] serves files as versioned, signed segments
// with RDR metadata, and [Fetch] reads such an object from any producer.
//
// Everything here is safe for concurrent use.
package chunking
