package progress

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A screen keeps what a terminal would show.
type screen struct {
	text  []byte
	start int // of the last line
	at    int
}

func (s *screen) Write(p []byte) (int, error) {
	for _, c := range p {
		switch c {
		case '\r':
			s.at = s.start
		case '\n':
			s.text = append([]byte(s.String()), c)
			s.start, s.at = len(s.text), len(s.text)
		default:
			if s.at == len(s.text) {
				s.text = append(s.text, 0)
			}
			s.text[s.at] = c
			s.at++
		}
	}
	return len(p), nil
}

func (s *screen) String() string { return strings.TrimRight(string(s.text), " ") }

func TestBarSharesTheScreenAndLeavesNoTrace(t *testing.T) {
	var s screen
	columns := 80
	b := &Bar{out: &s, columns: func() int { return columns }, stop: func() {}}
	b.Begin("solving")
	for _, fraction := range []float64{0.5, 0.2, math.NaN()} {
		b.Advance(fraction)
	}
	b.draw(b.since.Add(time.Second))
	assert.Equal(t, "solving [==========          ]  50% 1.0 s", s.String())

	b.Begin("writing")
	b.draw(b.since)
	assert.Equal(t, "writing 0.0 s", s.String())

	fmt.Fprint(b.Beside(&s), "a ")
	b.draw(b.since)
	fmt.Fprintln(b.Beside(&s), "row")
	columns = 6
	b.draw(b.since)
	assert.Equal(t, "a row\nwriti", s.String())

	b.Close()
	b.draw(b.since)
	assert.Equal(t, "a row\n", s.String())
}

func TestNoBarInAFile(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	defer file.Close()
	b := New(file)
	require.Nil(t, b)
	b.Begin("solving")
	b.Advance(1)
	b.Close()
	assert.Same(t, file, b.Beside(file))
}
