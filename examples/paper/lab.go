package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/matprobe/matprobe/internal/app/figure"
)

// A lab gives the experiments their options and takes their results.
type lab struct {
	dir      string
	quick    bool
	picture  []float64
	progress io.Writer
	start    time.Time
	results  results
}

// results are the single numbers by name, and the data of each panel of curves.
type results struct {
	Numbers map[string]float64
	Curves  map[string][]curve
}

type curve struct {
	Name  string    `json:"name"`
	X     []float64 `json:"x"`
	Y     []float64 `json:"y"`
	Sigma []float64 `json:"sigma,omitempty"`
}

// pick returns the value that suits the length of the run.
func pick[T any](l *lab, full, quick T) T {
	if l.quick {
		return quick
	}
	return full
}

func (l *lab) logf(format string, args ...any) {
	fmt.Fprintf(l.progress, "%7.1fs  %s\n", time.Since(l.start).Seconds(), fmt.Sprintf(format, args...))
}

func (l *lab) record(key string, value float64) {
	l.results.Numbers[key] = value
	l.logf("%s = %.4g", key, value)
}

// draw writes name.png, and keeps its curves under the names name_a, name_b, …
func (l *lab) draw(name string, columns int, panels ...figure.Panel) error {
	for i, panel := range panels {
		lines, _ := panel.(figure.Lines)
		for _, s := range lines.Series {
			if key := fmt.Sprintf("%s_%c", name, 'a'+i); !s.Guide {
				l.results.Curves[key] = append(l.results.Curves[key], curve{s.Name, s.X, s.Y, s.Error})
			}
		}
	}
	var file bytes.Buffer
	if err := figure.Write(&file, columns, panels...); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(l.dir, name+".png"), file.Bytes(), 0o644)
}

// saveResults writes one JSON object, with the numbers at its top level.
func (l *lab) saveResults() error {
	object := map[string]any{"quick": l.quick, "curves": l.results.Curves}
	for key, value := range l.results.Numbers {
		object[key] = value
	}
	text, err := json.MarshalIndent(object, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(l.dir, "results.json"), append(text, '\n'), 0o644)
}

// guide returns the graph of a law at the points x.
func guide(name string, x []float64, law func(x float64) float64) figure.Series {
	s := figure.Series{Name: name, Guide: true}
	for _, v := range x {
		s.Add(v, law(v))
	}
	return s
}
