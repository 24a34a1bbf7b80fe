package inspect

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// fixing is the size of the rest of a row, over its diagonal, up to which the row only fixes a value.
const fixing = 1e-6

// A census counts the rows of a matrix by kind.
type census struct {
	positive, negative int // by the sign of the diagonal
	fixed, coupled     int // by whether they only fix a value; empty rows are neither
	// vanishing rows sum to 0, and suspects nearly so. Deficient ones sum to the other sign than
	// their diagonal's, and mixed ones have another entry of its sign.
	vanishing, suspect, deficient, mixed int
	// weak rows have a diagonal below the rest, and feeble ones below half of it.
	weak, feeble int
	// witnesses are some of the suspects.
	witnesses []int
}

// nearly is the greatest row sum, over the size of the row, that the rounding of a file might explain.
const nearly = 2e-5

// slackOf returns the rounding error of a row's sum, over its size, for rows of up to the given length.
func slackOf(length int) float64 { return float64(max(length, 4)) * stencil.Roundoff }

func takeCensus(env *vec.Env, k stencil.Kernel, n int, slack float64) census {
	c := core.ReduceRows(env, k, n, func(rows core.RowSizes, lo int) (c census) {
		var suspects []int
		for i, d := range rows.Diagonal {
			rest, size := rows.Sum[i], rows.Size[i]
			if d > 0 {
				c.positive++
			} else if d < 0 {
				c.negative, d, rest = c.negative+1, -d, -rest
			}
			if size > fixing*d {
				c.coupled++
			} else if d > 0 {
				c.fixed++
			}
			sum, allowed := d+rest, slack*d+slack*size
			if size+rest > allowed || math.IsInf(size, 0) {
				c.mixed++
			}
			if d < size-allowed || math.IsInf(size, 0) {
				if c.weak++; !(2*d >= size) {
					c.feeble++
				}
			}
			if math.Abs(sum) <= allowed && !math.IsInf(size, 0) {
				c.vanishing++
				continue
			}
			if sum < 0 {
				c.deficient++
			}
			if math.Abs(sum) <= nearly*d {
				suspects = append(suspects, i)
			}
		}
		c.suspect, c.witnesses = len(suspects), witnessesOf(suspects, rows, lo, 1+256*len(rows.Sum)/n)
		return c
	}, func(a, b census) census {
		return census{
			a.positive + b.positive, a.negative + b.negative, a.fixed + b.fixed, a.coupled + b.coupled,
			a.vanishing + b.vanishing, a.suspect + b.suspect, a.deficient + b.deficient, a.mixed + b.mixed,
			a.weak + b.weak, a.feeble + b.feeble, append(a.witnesses, b.witnesses...),
		}
	})
	peers.Add(env.Peers, &c.positive, &c.negative, &c.fixed, &c.coupled, &c.vanishing, &c.suspect, &c.deficient, &c.mixed, &c.weak, &c.feeble)
	return c
}

// witnessesOf picks about count suspects of a block, and those with the extreme sums.
func witnessesOf(suspects []int, rows core.RowSizes, lo, count int) (witnesses []int) {
	if len(suspects) == 0 {
		return nil
	}
	bySum := func(i, j int) int { return cmp.Compare(rows.Diagonal[i]+rows.Sum[i], rows.Diagonal[j]+rows.Sum[j]) }
	witnesses = []int{lo + slices.MinFunc(suspects, bySum), lo + slices.MaxFunc(suspects, bySum)}
	for k := 0; k < len(suspects); k += 1 + len(suspects)/count {
		witnesses = append(witnesses, lo+suspects[k])
	}
	return witnesses
}
