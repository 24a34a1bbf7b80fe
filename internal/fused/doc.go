// Package fused lets flexible CG and this module's preconditioners share a pass over
// memory, without a word of it in the public API.
package fused
