// Package index finds chunks on flash from their object and segment.
//
// An entry of 16 bytes covers up to [format.Span] chunks that lie together.
// Entries hold no pointers and live in many small tables that grow one at a
// time, so neither growth nor the garbage collector causes a pause. They are
// placed by a hash with a random key, so crafted names cannot crowd a table.
// An entry holds only part of that hash: whoever reads a chunk checks its name.
//
// An Index is not safe for concurrent use.
package index
