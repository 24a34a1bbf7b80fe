// Package check holds the errors for bad input that all packages share, and
// the tests that raise them. Package krylov exports the errors.
package check
