// Package figure draws the pictures of the command and the examples, on gonum/plot.
//
// A picture is a list of panels, each a [Lines], a [HeatMap] or a [Grey], which
// [Write] lays out in rows and encodes as a PNG.
package figure
