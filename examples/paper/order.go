package main

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// orderCorrection draws λ(B_A) and κ(B_A) against the order m of the basis (§4.3).
func orderCorrection(l *lab) error {
	lambdas := figure.Lines{Labels: figure.Labels{Title: "(a) Weak condition number", X: "order correction m", Y: "λ(B_A)"}, LogY: true}
	kappas := figure.Lines{Labels: figure.Labels{Title: "(b) Condition number", X: "order correction m", Y: "κ(B_A)"}, LogY: true}
	for _, size := range pick(l, []int{15, 25, 35, 55}, []int{11, 15, 21}) {
		name := fmt.Sprintf("n = %d²", size)
		lambda, kappa := figure.Series{Name: name}, figure.Series{Name: name}
		for m := -4.0; m <= 0; m++ {
			c, err := backwardConditioning(size, m)
			if err != nil {
				return err
			}
			lambda.Add(m, c.Lambda)
			kappa.Add(m, c.Kappa)
		}
		l.logf("%s: λ = %.3g, κ = %.3g", name, lambda.Y, kappa.Y)
		lambdas.Series, kappas.Series = append(lambdas.Series, lambda), append(kappas.Series, kappa)
	}
	return l.draw("order", 2, lambdas, kappas)
}

// backwardConditioning is for Chebyshev on a disk times ‖ξ‖^m, with J = 5, K = 3, T = 10 and γ = 2.
func backwardConditioning(size int, m float64) (probe.Conditioning, error) {
	a, err := paperOperator(size, 10, 2)
	if err != nil {
		return probe.Conditioning{}, err
	}
	b, err := symbol.NewBasis(a.Grid(), &symbol.BasisSettings{Family: symbol.Disk, Modes: 5, Terms: 3, Correction: order(m)})
	if err != nil {
		return probe.Conditioning{}, err
	}
	return probe.ConditionBackward(a, b, nil)
}
