package fieldio

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

const mtxBanner = "%%MatrixMarket"

// An mtxFile is a Matrix Market file whose header has been read.
type mtxFile struct {
	lines                       *textscan.Lines
	size                        int64 // of the file
	limit                       int   // on cells and entries
	vector, coordinate, pattern bool
	mirror                      float64 // a[j][i] = mirror·a[i][j], or 0 without symmetry
	rows, cols                  int
	entries                     int   // stored in the file
	sizeLine                    int   // where the file says so
	shape                       []int // of a field, if a comment declares it
}

// openMTX reads the header, and checks it against the limit and the file's size.
func openMTX(r io.Reader, size int64, limit int) (*mtxFile, error) {
	m := &mtxFile{lines: textscan.NewLines(r), size: size, limit: limit}
	if err := m.readBanner(); err != nil {
		return nil, err
	}
	for m.lines.Next() {
		if shape, _ := textscan.DeclaredShape(m.lines.Text); shape != nil {
			m.shape = shape
		}
		if line := textscan.Uncomment(m.lines.Text); len(line) > 0 {
			return m, m.readSizes(line)
		}
	}
	return nil, m.endError("the file ends before the line of sizes")
}

func (m *mtxFile) endError(cause string) error {
	if err := m.lines.Err(); err != nil {
		return err
	}
	return fmt.Errorf("%w: %s", core.ErrInvalid, cause)
}

func (m *mtxFile) readBanner() error {
	for m.lines.Next() {
		text := bytes.ToLower(bytes.TrimLeft(m.lines.Text, "% \t"))
		if rest, ok := bytes.CutPrefix(text, []byte("matrixmarket")); ok {
			return m.parseBanner(strings.Fields(string(textscan.Uncomment(rest))))
		}
		if len(textscan.Uncomment(m.lines.Text)) > 0 {
			return m.lines.Errorf("the banner is missing, so the symmetry is unknown; the first line must be like %q",
				mtxBanner+" matrix coordinate real general")
		}
	}
	return m.endError("the file is empty, or holds only comments and no " + mtxBanner + " banner")
}

func (m *mtxFile) parseBanner(words []string) error {
	choices := [][]string{
		{"matrix", "vector"},
		{"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "pattern"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	}
	if slices.Contains(words, "complex") {
		return m.lines.Errorf("the values are complex; only real values are supported")
	}
	if len(words) != len(choices) {
		return m.lines.Errorf("the banner has %d words after %s, want 4: object, format, type and symmetry", len(words), mtxBanner)
	}
	for i, word := range words {
		if !slices.Contains(choices[i], word) {
			return m.lines.Errorf("the banner has %s, want one of %s", textscan.Quote([]byte(word)), strings.Join(choices[i], ", "))
		}
	}
	m.vector, m.coordinate, m.pattern = words[0] == "vector", words[1] == "coordinate", words[2] == "pattern"
	m.mirror = map[string]float64{"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[3]]
	if m.pattern && !m.coordinate {
		return m.lines.Errorf("an array cannot be a pattern")
	}
	return nil
}

func (m *mtxFile) readSizes(line []byte) error {
	m.sizeLine, m.cols = m.lines.Number, 1
	sizes, names := []*int{&m.rows}, "rows"
	if !m.vector {
		sizes, names = append(sizes, &m.cols), names+" columns"
	}
	if m.coordinate {
		sizes, names = append(sizes, &m.entries), names+" entries"
	}
	rest := line
	for i, size := range sizes {
		var word []byte
		word, rest = textscan.Word(rest)
		n, err := strconv.Atoi(string(word))
		if err != nil || n < 0 || i == len(sizes)-1 && len(rest) > 0 {
			return m.lines.Errorf("want the sizes as whole numbers, %q, not %s", names, textscan.Quote(line))
		}
		*size = n
	}
	if err := m.checkSizes(); err != nil {
		return fmt.Errorf("%w (line %d)", err, m.sizeLine)
	}
	return nil
}

func (m *mtxFile) checkSizes() (err error) {
	shape := []int{m.rows, m.cols}
	switch {
	case m.rows == 0 || m.cols == 0:
		return fmt.Errorf("%w: %s has no cells", core.ErrShape, core.Shape(shape))
	case m.mirror != 0 && m.rows != m.cols:
		return fmt.Errorf("%w: %s is not square, so it has no symmetry", core.ErrShape, core.Shape(shape))
	case max(m.rows, m.cols, m.entries) > m.limit:
		return fmt.Errorf("%w: the header's size %d is over the limit of %d (--max-cells)", core.ErrShape, max(m.rows, m.cols, m.entries), m.limit)
	}
	if !m.coordinate {
		if m.entries, err = CountCells(shape, m.limit); err != nil {
			return err
		}
		if m.mirror != 0 { // One triangle, with the diagonal unless it is skew.
			m.entries = (m.entries + int(m.mirror)*m.rows) / 2
		}
	}
	if int64(m.entries) > m.size/2 {
		return fmt.Errorf("%w: the header promises %d entries, which a file of %d bytes cannot hold", core.ErrShape, m.entries, m.size)
	}
	return nil
}
