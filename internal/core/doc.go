// Package core holds what every package asks of an operator, in one copy: its products and
// its symmetry ([Map]), its null space, and the kernel behind it, if it is one of this
// module's ([Ask]). It also has the errors for bad input, which package krylov exports.
package core
