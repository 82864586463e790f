// Package trace streams recorded requests in bounded memory: lists of names,
// tables, the logs of web servers, proxies and CDNs, ndndump's output, packet
// captures, and libCacheSim's oracleGeneral. Compression, encoding and form are
// told from the content.
//
// Each form has a file that turns its lines or packets into rows. A [Reader]
// picks the requests out of the rows of one source. [Files] joins several
// sources, gives each object one size, and keeps a [Report] of what it took.
//
// A Reader or a Files belongs to one goroutine.
package trace
