// Package table lays out text for a terminal: aligned columns, and wrapped
// paragraphs. Every string may have come from the network, so characters that a
// terminal would act on are replaced.
package table
