// Package papers redraws the main figures and tables of the four papers behind
// the models, with package plan, and sets the published figures beside its
// own. docs/papers.md discusses the differences. It has no state.
package papers
