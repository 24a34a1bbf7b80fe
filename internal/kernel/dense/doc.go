// Package dense holds the few dense kernels that a preconditioner's set-up needs
// to be several times faster than gonum's. Matrices are stored by rows.
package dense
