package figure

import (
	"bytes"
	"os"
)

// Save writes the panels to a file, as [Write] does.
func Save(path string, columns int, panels ...Panel) error {
	var png bytes.Buffer
	if err := Write(&png, columns, panels...); err != nil {
		return err
	}
	return os.WriteFile(path, png.Bytes(), 0o666)
}

// History returns the curve of a solve's residuals against its products with A, those of the set-up included.
func History(name string, setup int, residuals []float64) Series {
	series := Series{Name: name}
	for i, residual := range residuals {
		series.Add(float64(setup+i), residual)
	}
	return series
}

// Convergence returns the panel of some histories.
func Convergence(histories ...Series) Lines {
	return Lines{Labels: Labels{Title: "Convergence", X: "products, probes included", Y: "relative residual"}, LogY: true, Series: histories}
}
