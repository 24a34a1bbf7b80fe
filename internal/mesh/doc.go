// Package mesh owns the topology of a grid: the cells of each axis, their width, who
// neighbours whom, and the kind of wall at each end. Cells are numbered in C order.
package mesh
