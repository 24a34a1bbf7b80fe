package progress

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"
)

const (
	delay    = 400 * time.Millisecond
	interval = 200 * time.Millisecond
	barWidth = 20
)

// A Bar is a line that says what is going on. A nil *Bar shows nothing.
// Its methods are safe for concurrent use.
type Bar struct {
	out      io.Writer
	columns  func() int
	fraction atomic.Uint64 // the bits of a float64, which is 0 while unknown
	stop     func()

	mu      sync.Mutex
	label   string
	since   time.Time
	shown   int  // the length of the line on the screen
	midLine bool // other output has begun a line
}

// New starts a bar, or returns nil if w is not a terminal.
func New(w io.Writer) *Bar {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	done := make(chan struct{})
	b := &Bar{out: w, columns: func() int { return columnsOf(file) }, stop: sync.OnceFunc(func() { close(done) })}
	go func() {
		for wait := delay; ; wait = interval {
			select {
			case <-done:
				return
			case now := <-time.After(wait):
				b.draw(now)
			}
		}
	}()
	return b
}

func columnsOf(terminal *os.File) int {
	if columns, _, err := term.GetSize(int(terminal.Fd())); err == nil && columns > 0 {
		return columns
	}
	return 80
}

// Begin names the next stage of the work, of which nothing is done yet.
func (b *Bar) Begin(label string) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.label, b.since = label, time.Now()
	b.fraction.Store(0)
}

// Advance notes that a fraction of the stage is done, and never waits for the
// terminal. The bar does not move backwards.
func (b *Bar) Advance(fraction float64) {
	if b != nil && fraction > math.Float64frombits(b.fraction.Load()) {
		b.fraction.Store(math.Float64bits(min(fraction, 1)))
	}
}

// Close erases the bar for good.
func (b *Bar) Close() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stop()
	if b.shown > 0 {
		b.shown = min(b.shown+len("^C"), b.columns()-1) // the echo of an interrupt goes too
	}
	b.erase()
	b.columns = func() int { return 0 }
}

// Beside returns w, made to erase the bar before it writes to the same screen.
func (b *Bar) Beside(w io.Writer) io.Writer {
	if b == nil {
		return w
	}
	return neighbour{b, w}
}

type neighbour struct {
	bar *Bar
	w   io.Writer
}

func (n neighbour) Write(p []byte) (int, error) {
	n.bar.mu.Lock()
	defer n.bar.mu.Unlock()
	n.bar.erase()
	if len(p) > 0 {
		n.bar.midLine = p[len(p)-1] != '\n'
	}
	return n.w.Write(p)
}

func (b *Bar) draw(now time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	room := b.columns() - 1 // a line that wraps cannot be erased
	if b.label == "" || b.midLine || room < 1 {
		return
	}
	line := b.label
	if fraction := math.Float64frombits(b.fraction.Load()); fraction > 0 {
		line += fmt.Sprintf(" [%-*s] %3.0f%%", barWidth, strings.Repeat("=", int(fraction*barWidth)), 100*fraction)
	}
	line += fmt.Sprintf(" %.1f s", max(0, now.Sub(b.since).Seconds()))
	b.shown = min(room, max(b.shown, len(line)))
	fmt.Fprintf(b.out, "\r%-*.*s", b.shown, b.shown, line)
}

// erase uses no escape codes, which some terminals lack.
func (b *Bar) erase() {
	if b.shown > 0 {
		fmt.Fprintf(b.out, "\r%*s\r", b.shown, "")
		b.shown = 0
	}
}
