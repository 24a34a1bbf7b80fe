// Package fdgrid describes rectangular grids of cells in 1 to 3 dimensions.
//
// A field on a grid is a []float64 with one value per cell, in C order: the last
// axis varies fastest, as in NumPy. An axis may have any number of cells.
//
// Each axis is periodic, or ends in two walls, which [Grid.WithEnds] can make of different kinds.
// [Grid.WithWidths] lets the cells vary in width along an axis. Data on a [Wall]
// have one value for each of its faces, as [Grid.SampleWall] gives them.
//
// Several processes share a grid from [NewDistributed]. Each then has one slab of every field.
package fdgrid
