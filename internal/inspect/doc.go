// Package inspect goes from an operator's products or entries to a description of it: its
// rows, its diagonal, its grid and walls, the plainer system behind its [Entries], and the
// [Medium] of a diffusion. A [Subject] asks the operator what it offers, probes for the rest, and counts the products.
package inspect
