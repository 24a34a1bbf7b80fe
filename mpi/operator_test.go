package mpi_test

import (
	"math"
	"testing"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/operators"
)

var boxes = []box{
	{[]int{12, 10, 9}, "periodic", false},
	{[]int{5, 6, 7}, "dirichlet/neumann,periodic,robin=3", false},
	{[]int{11, 7, 8}, "robin=0.5/dirichlet,neumann,periodic", true},
	{[]int{23, 40}, "neumann", false},
	{[]int{7, 13}, "periodic,dirichlet", true},
	{[]int{9, 1, 6}, "neumann/robin=2,dirichlet,neumann", false},
	{[]int{37}, "dirichlet", false},
	{[]int{16}, "periodic", false},
}

func eachBox(t *testing.T, list []box, test func(t *testing.T, b box)) {
	for _, b := range list {
		t.Run(b.String(), func(t *testing.T) { test(t, b) })
	}
}

// elliptics returns an operator for each form of the coefficient.
func (r rank) elliptics(g *fdgrid.Grid) (list []*operators.Elliptic) {
	add := func(a *operators.Elliptic, err error) {
		r.NoError(err)
		list = append(list, a)
	}
	add(operators.NewElliptic(g, g.Sample(smooth), &operators.EllipticSettings{Shift: 2}))
	add(operators.NewElliptic(g, g.Sample(grains(0)), nil))
	if g.Shape()[0] > 60 {
		return list
	}
	add(operators.NewElliptic(g, g.Sample(smooth), nil))
	atOneEnd := g.Sample(func(x []float64) float64 { return max(0, 0.1-x[0]) })
	add(operators.NewElliptic(g, g.Sample(grains(0)), &operators.EllipticSettings{ShiftField: atOneEnd}))
	add(operators.NewEllipticDiagonal(g, [][]float64{g.Sample(grains(0)), g.Sample(smooth), g.Sample(grains(5))}[:g.Dims()], nil))
	var onFaces [][]float64
	lo, hi := g.Slab()
	for axis, kind := range g.Boundaries() {
		shape, planes := g.Shape(), hi
		if kind != fdgrid.Periodic {
			if shape[axis]++; axis == 0 && hi == shape[0]-1 {
				planes++
			}
		}
		faces, err := fdgrid.New(shape...)
		r.NoError(err)
		plane := faces.Size() / shape[0]
		onFaces = append(onFaces, faces.Sample(smooth)[lo*plane:planes*plane])
	}
	add(operators.NewEllipticFaces(g, onFaces, nil))
	return list
}

// portrait returns all that an operator tells of itself, as fields.
func (r rank) portrait(a *operators.Elliptic) (fields [][]float64, nullity int) {
	g := a.Grid()
	add := func(fill func(dst []float64) error) {
		fields = append(fields, noise(g, 1))
		r.NoError(fill(fields[len(fields)-1]))
	}
	add(func(dst []float64) error { return a.Apply(dst, dst) })
	add(func(dst []float64) error { return a.ApplyTranspose(dst, dst) })
	add(a.Diagonal)
	add(func(dst []float64) error {
		clear(dst)
		a.CSR().DoNonZero(func(i, j int, v float64) { dst[i] += v * math.Sin(float64(j)) })
		return nil
	})
	for _, w := range g.Walls() {
		add(func(dst []float64) error { return a.AddWall(dst, w, g.SampleWall(w, smooth)...) })
	}
	if null := a.NullSpace(); null != nil {
		nullity = null.Dim()
		add(null.Remove)
	}
	return fields, nullity
}

func TestEllipticIsThatOfOneProcess(t *testing.T) {
	eachBox(t, append(boxes, box{[]int{66, 90, 90}, "periodic,neumann,dirichlet", false}), func(t *testing.T, b box) {
		one, counts := alone(t), twoToFive
		if b.shape[0] == 66 { // which keeps one value a cell in place of the weights
			counts = []int{3}
		}
		var want [][][]float64
		var nullities []int
		for _, a := range one.elliptics(one.grid(b)) {
			fields, nullity := one.portrait(a)
			want, nullities = append(want, fields), append(nullities, nullity)
		}
		onRanks(t, counts, func(r rank) {
			g := r.grid(b)
			for form, a := range r.elliptics(g) {
				fields, nullity := r.portrait(a)
				r.Equal(nullities[form], nullity, "form %d", form)
				for k, field := range fields {
					r.same(g, want[form][k], field, 1e-14, "form %d, field %d", form, k)
				}
			}
		})
	})
}
