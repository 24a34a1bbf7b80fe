package krylov

// A workspace holds the vectors that a solve has borrowed, besides its residual.
type workspace struct {
	cycle [][]float64 // those of the method, for one cycle
	rhs   []float64   // b, if it had to be scaled or projected
	best  []float64   // an earlier iterate that was better
}

// vector returns one that serves until the end of the cycle. Its entries may be anything.
func (s *solve) vector() []float64 {
	v := s.Borrow(s.n)
	s.work.cycle = append(s.work.cycle, v)
	return v
}

// roomForC is vector for a product with C, and so nil if there is none.
func (s *solve) roomForC() []float64 {
	if s.c == nil {
		return nil
	}
	return s.vector()
}

// need returns one of the vectors that serve until the end of the solve.
func (s *solve) need(v *[]float64) []float64 {
	if *v == nil {
		*v = s.Borrow(s.n)
	}
	return *v
}

func (s *solve) endCycle() {
	s.Return(s.work.cycle...)
	s.work.cycle = nil
}

func (s *solve) release() { s.Return(s.work.best, s.work.rhs, s.r) }
