// Package lsq solves least-squares problems min ‖Lc − t‖ and reveals their rank:
// quickly from the normal equations, or to full accuracy from L itself.
package lsq
