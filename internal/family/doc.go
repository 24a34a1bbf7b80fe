// Package family says what a family of preconditioners is. Each has a folder below this one,
// and the same two steps: a plan from the mesh, and a fill from the operator. Package choose lists them.
package family
