// Package input reads what people write: text in the encodings that editors
// and spreadsheets save, sizes, and YAML files. Where the meaning is certain it
// accepts any spelling; where it is not, the error says why and what to write.
//
// The package has no state. A reader from [Text] belongs to one goroutine.
package input
