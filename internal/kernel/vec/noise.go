package vec

import (
	"math/rand/v2"

	"github.com/matprobe/matprobe/internal/kernel/par"
)

// Gaussian fills dst with standard normal noise. Each seed and stream gives an
// independent sequence.
func Gaussian(dst []float64, seed, stream uint64) {
	par.Range(len(dst), func(lo, hi int) {
		rng := rand.New(blockSource(seed, stream, lo))
		for i := lo; i < hi; i++ {
			dst[i] = rng.NormFloat64()
		}
	})
}

// Rademacher fills dst with ±1. Each seed and stream gives an independent sequence.
func Rademacher(dst []float64, seed, stream uint64) {
	par.Range(len(dst), func(lo, hi int) {
		source := blockSource(seed, stream, lo)
		for ; lo < hi; lo += 64 {
			bits := source.Uint64()
			for i := lo; i < min(hi, lo+64); i++ {
				dst[i] = float64(int(bits&1)*2 - 1)
				bits >>= 1
			}
		}
	})
}

// blockSource gives each block a generator of its own, hashed from its place.
func blockSource(seed, stream uint64, start int) *rand.PCG {
	key := rand.NewPCG(seed, stream).Uint64()
	hash := rand.NewPCG(key, uint64(start))
	return rand.NewPCG(hash.Uint64(), hash.Uint64())
}
