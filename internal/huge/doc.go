// Package huge asks the system for huge pages. With small ones, nearly every look-up in a
// large table has the process, and then the kernel, wait for a walk of the page tables.
package huge
