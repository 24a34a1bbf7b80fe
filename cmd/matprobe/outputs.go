package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/app/figure"
)

// An output is a file that a flag asks for.
type output struct {
	flag  string
	path  string // "" if the flag was not given
	check func(path string) error
}

func (s *session) fieldOutput(path string) output {
	return output{"--out", path, func(path string) error { return fieldio.CheckWritable(path, s.peers) }}
}

func plotOutput(path string) output { return output{"--plot", path, checkPlotWritable} }

func matrixOutput(path string) output {
	return output{"--export-matrix", path, fieldio.CheckMatrixWritable}
}

func checkPlotWritable(path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".png") {
		return fmt.Errorf("%s: the name must end in .png", path)
	}
	return fieldio.CheckWritableFile(path)
}

// checkOutputs refuses a path that cannot be written, or that leads to an input or to another output.
func (s *session) checkOutputs(inputs []string, outputs ...output) error {
	for i, o := range outputs {
		if o.path == "" {
			continue
		}
		if err := s.peers.Agree(o.checkApartFrom(inputs)); err != nil {
			return err
		}
		if err := s.draft(func() error { return o.check(o.path) }); err != nil {
			return blame(o.flag, err)
		}
		for _, other := range outputs[:i] {
			if other.path != "" && sameDestination(o.path, other.path) {
				return fmt.Errorf("%s and %s would both write %s", other.flag, o.flag, o.path)
			}
		}
	}
	return nil
}

func (o output) checkApartFrom(inputs []string) error {
	for _, in := range inputs {
		if slices.ContainsFunc(fieldio.FilesOf(in), func(file string) bool { return sameFile(o.path, file) }) {
			return fmt.Errorf("%s: %s is an input, and will not be overwritten", o.flag, o.path)
		}
		if sameFile(filepath.Dir(o.path), fieldio.FileOf(in)) && fieldio.WouldBeSlice(in, filepath.Base(o.path)) {
			return fmt.Errorf("%s: %s would become a slice of the input %s; give it another name or folder", o.flag, o.path, in)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return false
	}
	second, err := os.Stat(b)
	return err == nil && os.SameFile(first, second)
}

// sameDestination is sameFile for writable files that need not exist yet.
func sameDestination(a, b string) bool {
	dirA, nameA := destination(a)
	dirB, nameB := destination(b)
	return sameFile(a, b) || nameA == nameB && sameFile(dirA+".", dirB+".")
}

// destination follows the links from a path that is known to have no loop.
func destination(path string) (dir, name string) {
	for {
		dir, name = filepath.Split(path)
		target, err := os.Readlink(path)
		if err != nil {
			return dir, name
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + target
		}
	}
}

// A writer stores the outputs of a command, and stops at the first error.
type writer struct {
	*session
	// unconverged says that the results are not to replace earlier ones.
	unconverged bool
	written     []string
	err         error
}

func (s *session) newWriter() *writer { return &writer{session: s, written: []string{}} }

func (w *writer) write(o output, store func() error) {
	if o.path == "" || w.err != nil {
		return
	}
	if info, err := os.Stat(o.path); w.unconverged && w.peers.Any(err == nil && info.Size() > 0) {
		w.warn("%s was left as it was, because the solve did not converge; name a new file to get the best iterate", o.path)
		return
	}
	w.bar.Begin("writing " + o.path)
	if w.err = blame(o.flag, w.draft(store)); w.err != nil {
		return
	}
	w.written = append(w.written, o.path)
	if w.unconverged {
		w.warn("%s holds the best iterate, not a converged solution", o.path)
	}
}

func (w *writer) field(path string, f fieldio.Field) {
	w.write(w.fieldOutput(path), func() error { return fieldio.Write(path, f) })
}

func (w *writer) matrix(path string, p *problem) {
	w.write(matrixOutput(path), func() error { return fieldio.WriteMatrix(path, p.entries()) })
}

func (w *writer) plot(path string, panels func() []figure.Panel) {
	w.write(plotOutput(path), func() error {
		return fieldio.WriteFile(path, func(file io.Writer) error { return figure.Write(file, 2, panels()...) })
	})
}
