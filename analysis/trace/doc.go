// Package trace streams recorded requests in bounded memory: one name a line,
// a table with chosen columns, or libCacheSim's binary oracleGeneral; plain,
// gzip or zstd. Compression, encoding and form are told from the content.
//
// A [Reader] belongs to one goroutine. The caller owns the source.
package trace
