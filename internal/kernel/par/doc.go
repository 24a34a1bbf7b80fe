// Package par spreads loops over the cores. Work is cut into pieces that do not
// depend on GOMAXPROCS, and sums are added in the pieces' order, so results are
// the same bit for bit with any number of threads.
package par
