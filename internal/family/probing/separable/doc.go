// Package separable computes with the bases of package symbol, whose operators are
// u ↦ eⱼ(x)·(gₖ(D)u)(x). Usually eⱼ is a product of sines and cosines. In the Fourier
// basis gₖ(D) is a shift sₖ by whole cells after one common Fourier multiplier G.
//
// No sine or cosine is ever stored on the grid. Rows are cut into segments, on which
// every eⱼ is a combination of the same few short waves, and those stay in cache.
package separable
