package mesh

// Uniform reports whether all the cells have one size.
func (m *Mesh) Uniform() bool { return m.Uneven[0] == nil && m.Uneven[1] == nil && m.Uneven[2] == nil }

// WidthAt returns that of cell k along an axis.
func (m *Mesh) WidthAt(axis, k int) float64 {
	if m.Uneven[axis] == nil {
		return m.Axes[axis].Width
	}
	return m.Uneven[axis][k]
}

// EndWidth returns that of the cells at one end of an axis.
func (m *Mesh) EndWidth(axis, end int) float64 { return m.WidthAt(axis, end*(m.Shape[axis]-1)) }

// Volume returns that of cell i, over the mean.
func (m *Mesh) Volume(i int) float64 {
	volume := 1.0
	for a, axis := range m.Axes {
		if widths := m.Uneven[a]; widths != nil {
			volume *= widths[i/axis.Stride%axis.Cells] / axis.Width
		}
	}
	return volume
}

// Conductance returns that from the centre of a cell through its wall, for each unit of area: 1/(h/2α + 1/β).
func (m *Mesh) Conductance(axis, end int, alpha float64) float64 {
	switch half := 2 * alpha / m.EndWidth(axis, end); m.Axes[axis].Ends[end] {
	case Dirichlet:
		return half
	case Robin:
		return 1 / (1/half + 1/m.Beta[axis][end])
	}
	return 0
}
