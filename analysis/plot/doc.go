// Package plot draws the planner's curves and contours as SVG or PNG files.
// It has no state, and is safe for concurrent use.
package plot
