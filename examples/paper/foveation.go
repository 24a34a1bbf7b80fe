package main

import (
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/symbol"
)

const pictureSize = 201

// foveation probes the foveation operator forward, and tries the fit on a picture (§4.4).
func foveation(l *lab) error {
	a, err := paperFoveation(pictureSize)
	if err != nil {
		return err
	}
	modes := pick(l, []int{1, 3, 5, 7, 9}, []int{1, 3, 5, 7})
	misfit, foveated := figure.Series{}, make([]float64, a.Size())
	for _, j := range modes {
		c, err := fitForward(a.Grid(), a, symbol.BasisSettings{Modes: j, Terms: j})
		if err != nil {
			return err
		}
		e, err := errorOn(l.picture, c, a)
		if err != nil {
			return err
		}
		misfit.Add(float64(j), e)
		l.record(fmt.Sprint("foveation_error_j", j), e)
		if err := c.Apply(foveated, l.picture); err != nil {
			return err
		}
	}
	grey := func(title string, values []float64) figure.Grey {
		return figure.Grey{Title: title, Field: figure.Field{Rows: pictureSize, Cols: pictureSize, Values: values, Scale: figure.Range{Max: 1}}}
	}
	return l.draw("foveation", 3,
		grey("(a) The picture z", l.picture),
		grey(fmt.Sprint("(b) Cz with J = K = ", modes[len(modes)-1]), foveated),
		figure.Lines{
			Labels: figure.Labels{Title: "(c) Error on the picture", X: "J, with p = J^4 coefficients", Y: "|Cz − Az| / |Az|"},
			LogY:   true, Series: []figure.Series{misfit},
		})
}

func paperFoveation(size int) (*operators.Foveation, error) {
	g, err := fdgrid.New(size, size)
	if err != nil {
		return nil, err
	}
	width, err := operators.PaperFoveaWidth(g)
	if err != nil {
		return nil, err
	}
	return operators.NewFoveation(g, width, nil)
}
