// Package model builds symmetric positive operators that are known only by their
// products, on a periodic grid of any shape, for tests, examples and benchmarks.
package model
