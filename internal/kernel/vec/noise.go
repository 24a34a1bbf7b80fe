package vec

import (
	"math/rand/v2"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
)

// Gaussian fills dst with standard normal noise. Each seed and stream gives an
// independent sequence, which does not depend on how processes share the vector.
func (e *Env) Gaussian(dst []float64, seed, stream uint64) {
	e.eachBlock(dst, seed, stream, func(block []float64, source *rand.PCG) {
		rng := rand.New(source)
		for i := range block {
			block[i] = rng.NormFloat64()
		}
	})
}

// Rademacher is [Env.Gaussian] for noise of ±1.
func (e *Env) Rademacher(dst []float64, seed, stream uint64) {
	e.eachBlock(dst, seed, stream, func(block []float64, source *rand.PCG) {
		for run := range slices.Chunk(block, 64) {
			bits := source.Uint64()
			for i := range run {
				run[i] = float64(int(bits&1)*2 - 1)
				bits >>= 1
			}
		}
	})
}

// eachBlock gives each block of the whole vector a generator of its own, hashed from its place.
func (e *Env) eachBlock(dst []float64, seed, stream uint64, fill func(block []float64, source *rand.PCG)) {
	key, skip := rand.NewPCG(seed, stream).Uint64(), e.Offset()%par.Block
	e.Range(skip+len(dst), func(lo, hi int) {
		hash := rand.NewPCG(key, uint64(e.Offset()-skip+lo))
		source := rand.NewPCG(hash.Uint64(), hash.Uint64())
		if lo >= skip {
			fill(dst[lo-skip:hi-skip], source)
			return
		}
		block := make([]float64, hi) // it begins in another process
		fill(block, source)
		copy(dst, block[skip:])
	})
}
