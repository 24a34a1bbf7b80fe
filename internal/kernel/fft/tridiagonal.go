package fft

import "slices"

// A Tridiagonal is what is left of a layered operator along its line axis, for a mode m of the others:
//
//	(Tu)ⱼ = Along[j−1]·(uⱼ − uⱼ₋₁) + Along[j]·(uⱼ − uⱼ₊₁) + (Ground[j] + Σₐ Across[a][j]·λₐ(m))·uⱼ,
//
// where λₐ is [Kind.Eigenvalue]. No term is negative, and the last of Along is 0.
type Tridiagonal struct {
	Along, Ground []float64
	Across        [][]float64 // by axis; that of the line is not read
}

// tridiagonal is a [Tridiagonal] over its greatest entry, by role.
type tridiagonal[T Float] struct {
	along, ground, byRow, byMiddle []T
	floats                         bool // there is no ground
}

// NewLineFilter returns the filter that applies the pseudoinverse of a tridiagonal system to each mode.
func (t *Transform[T]) NewLineFilter(system Tridiagonal) *Filter[T] {
	across := func(role int) []float64 {
		if t.axis[role] < 0 {
			return make([]float64, t.height)
		}
		return system.Across[t.axis[role]]
	}
	greatest := slices.Max(slices.Concat(system.Along, system.Ground, across(row), across(middle)))
	narrow := func(values []float64) (scaled []T) {
		for _, v := range values {
			scaled = append(scaled, T(v/greatest))
		}
		return scaled
	}
	f := t.NewFilter(Divisor{Greatest: 1, Term: func(a, m int) float64 {
		role := slices.Index(t.axis[:], a)
		return t.kind[role].Eigenvalue(m, t.length(role))
	}}, nil, nil)
	f.Factor *= float64(t.height) / greatest
	f.line = &tridiagonal[T]{narrow(system.Along), narrow(system.Ground), narrow(across(row)), narrow(across(middle)), slices.Max(system.Ground) == 0}
	return f
}

// solve is Thomas's algorithm on each lane of a panel. It carries the pivot's excess over the
// next weight, which is a sum of positive terms, so that the smooth modes lose no digits.
func (s *tridiagonal[T]) solve(z, gains, byRow []T, byMiddle T) {
	var room [2][maxCell]T
	cell := len(byRow)
	excess, carried := room[0][:cell], room[1][:cell]
	singular := s.floats && byMiddle == 0 && byRow[0] == 0
	if singular { // a spring on one cell picks a solution, and bears no load
		excess[0] = s.along[0] + 1
		removeMean(z[:len(s.along)*cell], cell)
	}
	for j, w := range s.along {
		y, gain, ground, across := z[j*cell:][:cell], gains[j*cell:][:cell], s.ground[j]+s.byMiddle[j]*byMiddle, s.byRow[j]
		for l, eigenvalue := range byRow {
			e := ground + across*eigenvalue + excess[l]
			inverse := 1 / (e + w)
			y[l], gain[l] = (y[l]+carried[l])*inverse, w*inverse
			excess[l], carried[l] = e*gain[l], w*y[l]
		}
	}
	for j := len(s.along) - 2; j >= 0; j-- {
		x, above := z[j*cell:][:cell], z[(j+1)*cell:][:cell]
		for l, gain := range gains[j*cell:][:cell] {
			x[l] += gain * above[l]
		}
	}
	if singular {
		removeMean(z[:len(s.along)*cell], cell)
	}
}

// maxCell is the most entries that a cell of a panel has.
const maxCell = 32

// removeMean acts on the first lane of a panel.
func removeMean[T Float](z []T, cell int) {
	var sum float64
	for i := 0; i < len(z); i += cell {
		sum += float64(z[i])
	}
	mean := T(sum / float64(len(z)/cell))
	for i := 0; i < len(z); i += cell {
		z[i] -= mean
	}
}
