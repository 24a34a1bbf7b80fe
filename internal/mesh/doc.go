// Package mesh owns the topology of a grid: the cells of each axis, their width, who
// neighbours whom, and the kind of wall at each end. Cells are numbered in C order.
//
// A mesh may be one process's slab of a whole one. It is then a box of its own, with seams at which another's cells follow.
package mesh
