// Package medium reads a diffusion problem off an operator: the conductance of
// each face, the shift and the walls. It needs only products, and takes the
// operator's own faces where those are offered.
package medium
