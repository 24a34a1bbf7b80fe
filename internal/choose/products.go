package choose

import (
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
)

// An operator that is known only by its products has no forecast of time. The products are the cost, and
// the solver races each candidate against no preconditioner.

const (
	// closeFit is the misfit up to which one term is enough, and fairFit that for a positive order, or where bands cannot serve.
	closeFit, fairFit = 0.2, 0.3
	// bandsProbes is the number from which more would not pay in one solve.
	bandsProbes = 6
	// lowRank is the share of the eigenvalues, and fewDominant their number, up to which the dominant ones are few.
	lowRank, fewDominant = 0.1, 400
	// oneTermAllows is the iterations for a digit after which one term gives way.
	oneTermAllows = 6
	// unevenRows is the spread of the rows' sizes from which jacobi is worth its probes, and heavyDiagonal the weight that it needs.
	unevenRows, heavyDiagonal = 20, 0.3
)

// allowance returns the iterations for a digit that a preconditioner may take: a quarter of what a symbol's range implies for none.
func allowance(s family.Symbol) int { return int(min(60, max(8, 0.3*math.Sqrt(s.Range)))) }

// diagnose lists the candidates for an operator with no diffusion's stencil, best first, and says why.
func (b *Builder) diagnose(s *inspect.Subject) (list []candidate, evidence string, err error) {
	switch {
	case s.System():
		return b.diagnoseSystem(s)
	case s.Mesh == nil:
		return diagnoseWithoutGrid(s)
	}
	white, err := s.Noise(0)
	if err != nil {
		return nil, "", err
	}
	if s.Convolution = s.Convolves(white); s.Convolution {
		return []candidate{{Family: meanSymbol}}, "the operator is a convolution", nil
	}
	s.FindSeams(white)
	term, err := b.fill(OneTerm, s, 0)
	if errors.Is(err, core.ErrUnsuited) {
		return []candidate{{Family: none}}, "the operator maps a probe to zero", nil
	} else if err != nil {
		return nil, "", err
	}
	fit := term.Inverse().Symbol
	s.Negative = s.Dot(white.U, white.V) < 0
	evidence = fmt.Sprintf("the operator has no small stencil, and one term a(x)·g(ξ) with a range of %.2g misses it by %.2g", fit.Range, fit.Misfit)
	if s.Lopsided() || fit.Indefinite {
		return notPositive(term), evidence + "; it is not symmetric positive", nil
	}
	few, masked := fewDominate(s, white), s.Isolated(white, s.Pairs()[1])
	if few && masked > 0.01 {
		return []candidate{{Family: Nystrom}}, fmt.Sprintf("a mask isolates %.0f%% of the cells, and few eigenvalues dominate", 100*masked), nil
	}
	if fit.Misfit <= closeFit || fit.Misfit <= fairFit && !s.Smooths(white) {
		list = append(list, candidate{Family: OneTerm, built: term, allowed: oneTermAllows})
	}
	if list = append(list, candidate{Family: Bands, allowed: allowance(fit)}); few {
		list = append(list, candidate{Family: Nystrom})
	}
	return list, evidence, nil
}

func fewDominate(s *inspect.Subject, white inspect.Pair) bool {
	return s.Rank(white) < min(lowRank*float64(s.N), fewDominant)
}

// notPositive lists the candidates for GMRES.
func notPositive(term *family.Preconditioner) (list []candidate) {
	fit := term.Inverse().Symbol
	if fit.Misfit <= fairFit && !fit.Indefinite {
		list = append(list, candidate{Family: OneTerm, built: term, allowed: oneTermAllows})
	}
	return append(list, candidate{Family: meanSymbol, allowed: allowance(fit)}, candidate{Family: Probe})
}

func (b *Builder) diagnoseSystem(s *inspect.Subject) (list []candidate, evidence string, err error) {
	c := s.Components
	evidence = fmt.Sprintf("the operator is a system with %d unknowns in each cell", c.Len())
	if c.Complex {
		evidence = fmt.Sprintf("the operator is complex, with %d in each cell", c.Len()/2)
	}
	if s.Mesh == nil && !s.HasRows() {
		list, more, err := diagnoseWithoutGrid(s)
		return list, evidence + "; " + more, err
	}
	// The mean knows little of walls, and multigrid nothing of how the components are coupled.
	if s.HasRows() && !s.RowsWrap() {
		return []candidate{{Family: Multigrid}, {Family: meanSymbol}, {Family: Jacobi}}, evidence, nil
	}
	mean, err := b.fill(meanSymbol, s, 0)
	if errors.Is(err, core.ErrUnsuited) {
		return []candidate{{Family: Multigrid}, {Family: Jacobi}}, evidence, nil
	} else if err != nil {
		return nil, "", err
	}
	if list = []candidate{{Family: meanSymbol, built: mean, allowed: allowance(mean.Inverse().Symbol)}}; s.HasRows() {
		list[0].allowed = 2 * oneTermAllows
		list = append(list, candidate{Family: Multigrid})
	}
	if !mean.Traits().Positive { // for GMRES in any case
		list = append(list, candidate{Family: Probe})
	}
	return list, evidence, nil
}

func diagnoseWithoutGrid(s *inspect.Subject) (list []candidate, evidence string, err error) {
	if s.OffersDiagonal() {
		return []candidate{{Family: Jacobi}}, "the operator has no grid, but offers its diagonal", nil
	}
	var white [2]inspect.Pair
	for k := range white {
		if white[k], err = s.Noise(k); err != nil {
			return nil, "", err
		}
	}
	weight, spread := s.Scales(white[0], white[1])
	list = []candidate{{Family: none}}
	if weight < heavyDiagonal && !s.Lopsided() && fewDominate(s, white[0]) {
		return []candidate{{Family: Nystrom}}, fmt.Sprintf("the operator has no grid, and about %.0f eigenvalues dominate", max(1, s.Rank(white[0]))), nil
	} else if weight >= heavyDiagonal && spread >= unevenRows {
		list[0].Family = Jacobi
	}
	return list, fmt.Sprintf("the operator has no grid, and the sizes of its rows differ about %.2g times", spread), nil
}
