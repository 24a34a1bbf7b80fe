package fft

import "github.com/matprobe/matprobe/internal/kernel/par"

// A rowPass transforms count rows, from the first on, between a field and its spectrum.
type rowPass[T Float] interface {
	forward(spectrum []T, f *field[T], first, count int, w *workspace[T])
	inverse(spectrum []T, f *field[T], first, count int, w *workspace[T])
}

// panelRows transposes up to one cell's worth of rows into a panel.
type panelRows[T Float] struct {
	t *Transform[T]
	*axis[T]
	sources []int // the table of Gather, with walls
	signs   []T
}

func newPanelRows[T Float](t *Transform[T]) *panelRows[T] {
	n, kind := t.n[row], t.kind[row]
	p := &panelRows[T]{t: t}
	if kind.OnNodes() {
		m := newMirror[T](n, kind, t.blocks*t.cell, func(m int) int { return kind.rowSlot(m, n) })
		p.axis = &axis[T]{Panels: m.Panels, n: n, mirror: m}
	} else {
		p.axis = newAxis[T](n, kind, func(m int) int { return kind.rowSlot(m, n) % t.cell })
	}
	p.sources, p.signs = order[T](kind, n)
	return p
}

func (p *panelRows[T]) forward(spectrum []T, f *field[T], first, count int, w *workspace[T]) {
	t, lanes, pitch := p.t, p.t.cell/2, p.t.pitch()
	for half := 0; half < t.cell; half += lanes {
		for i := range lanes {
			if line := w.lines[i*pitch:][:p.n]; half+i < count {
				t.readRow(line, f, first+half+i)
			} else {
				clear(line)
			}
		}
		p.Transpose(p.unordered(w)[half:], t.cell, lanes*t.cell, w.lines, pitch, lanes, par.Count(p.n, lanes))
	}
	if p.sources != nil {
		p.Gather(w.panel, w.scratch, p.sources, p.signs, p.n)
	}
	if p.mirror != nil {
		p.axis.forward(w.panel, w.scratch)
	} else {
		p.toFrequencies(w.panel, w.scratch)
	}

	tile, partial := w.tiles[:t.cell*t.cell], w.tiles[t.cell*t.cell:]
	for block := range t.blocks {
		p.prefetchTile(spectrum, block+1, first)
		if p.mirror != nil { // which leaves the slots in order
			tile = w.panel[block*len(tile):][:len(tile)]
		} else {
			p.split(tile, w.panel, block)
		}
		out := spectrum[block*t.blockStride+t.lineOffset(first):][:count*t.cell]
		if count == t.cell {
			p.transposeTile(out, tile)
		} else {
			p.transposeTile(partial, tile)
			copy(out, partial)
		}
	}
}

func (p *panelRows[T]) inverse(spectrum []T, f *field[T], first, count int, w *workspace[T]) {
	t, lanes, pitch := p.t, p.t.cell/2, p.t.pitch()
	tile, partial := w.tiles[:t.cell*t.cell], w.tiles[t.cell*t.cell:]
	clear(partial[count*t.cell:])
	for block := range t.blocks {
		p.prefetchTile(spectrum, block+1, first)
		in := spectrum[block*t.blockStride+t.lineOffset(first):][:count*t.cell]
		if count < t.cell {
			copy(partial, in)
			in = partial
		}
		if p.mirror != nil {
			p.transposeTile(w.panel[block*len(tile):], in)
			continue
		}
		p.transposeTile(tile, in)
		if block == 0 {
			p.unpaired(tile, w.panel, func(slot, cell []T) { copy(cell, slot) })
		}
		lo, hi := p.pairsIn(block)
		p.Join(tile, w.panel, p.pairs[4*lo:], p.phases[2*lo:], hi-lo)
	}

	if p.mirror != nil {
		p.axis.inverse(w.panel, w.scratch)
	} else {
		p.fromFrequencies(w.panel, w.scratch)
	}
	if p.sources != nil {
		p.Scatter(w.panel, w.scratch, p.sources, p.signs, p.n)
	}
	for half := 0; half < count; half += lanes {
		p.Transpose(w.lines, pitch, lanes, p.unordered(w)[half:], t.cell, lanes*t.cell, par.Count(p.n, lanes))
		for i := range min(lanes, count-half) {
			t.writeRow(f, first+half+i, w.lines[i*pitch:][:p.n], w)
		}
	}
}

// split sets a tile to the slots of one block, from a panel that the FFT has transformed.
func (p *panelRows[T]) split(tile, panel []T, block int) {
	if block == 0 || block == p.t.blocks-1 {
		clear(tile)
	}
	if block == 0 {
		p.unpaired(tile, panel, func(slot, cell []T) { copy(slot, cell) })
	}
	lo, hi := p.pairsIn(block)
	p.Split(tile, panel, p.pairs[4*lo:], p.phases[2*lo:], hi-lo)
}

// prefetchTile is for the processor, which cannot foresee the jump from block to block.
func (p *panelRows[T]) prefetchTile(spectrum []T, block, first int) {
	if block < p.t.blocks {
		p.Prefetch(spectrum[block*p.t.blockStride+p.t.lineOffset(first):], p.t.cell)
	}
}

// unordered returns the panel that holds the rows in the field's own order.
func (p *panelRows[T]) unordered(w *workspace[T]) []T {
	if p.sources != nil {
		return w.scratch
	}
	return w.panel
}

// unpaired visits the frequencies 0 and n/2, which are real as the FFT leaves them. Quarter waves have neither.
func (p *panelRows[T]) unpaired(tile, panel []T, visit func(slot, cell []T)) {
	if p.t.kind[row].quarter() {
		return
	}
	cell := p.t.cell
	visit(tile[:cell], panel[:cell])
	if p.n%2 == 0 {
		visit(tile[cell:2*cell], panel[p.fft.position(p.n/2)*cell:][:cell])
	}
}

// pairsIn returns the range of the pairs whose slots lie in a block.
func (p *panelRows[T]) pairsIn(block int) (lo, hi int) {
	lanes := p.t.cell / 2
	first, _, _ := p.t.kind[row].pairs(p.n)
	return max(0, block*lanes-first), min(len(p.phases)/2, (block+1)*lanes-first)
}

// transposeTile transposes a square that is one cell wide.
func (p *panelRows[T]) transposeTile(dst, src []T) {
	cell, lanes := p.t.cell, p.t.cell/2
	p.Transpose(dst, cell, lanes, src, cell, lanes*cell, 2)
	p.Transpose(dst[lanes*cell:], cell, lanes, src[lanes:], cell, lanes*cell, 2)
}
