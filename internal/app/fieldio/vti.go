package fieldio

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/matprobe/matprobe/internal/core"
)

// The values follow the underscore as raw bytes, after their length.
const (
	vtiHeader = `<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="%[1]s" Origin="0 0 0" Spacing="%[2]s">
    <Piece Extent="%[1]s">
      <CellData Scalars="field">
        <DataArray type="Float64" Name="field"%[3]s format="appended" offset="0"/>
      </CellData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _`
	vtiFooter = "\n  </AppendedData>\n</VTKFile>\n"
)

// writeVTI writes VTK image data with a value for each cell. VTK's x runs
// fastest, so it is the field's last axis, and z is the first of three.
func writeVTI(w io.Writer, f Field) error {
	components, bytes, values := "", 8*uint64(f.cells()), f.pieces(0, 1)
	if last := len(f.Shape) - 1; f.Vector {
		components, f.Shape = fmt.Sprintf(` NumberOfComponents="%d"`, f.Shape[last]), f.Shape[:last]
	}
	axes := len(f.Shape)
	if axes > 3 {
		return fmt.Errorf("%w: VTK images have at most 3 axes, and the field is %s", core.ErrShape, core.Shape(f.Shape))
	}
	if f.Spacing != nil {
		if err := core.Len("the spacing", f.Spacing, axes); err != nil {
			return err
		}
	}
	cells, widths := [3]int{}, [3]float64{1, 1, 1}
	for axis, n := range f.Shape {
		cells[axes-1-axis] = n
	}
	for axis, h := range f.Spacing {
		if !(h > 0) || math.IsInf(h, 0) {
			return invalid("the spacing is %v along axis %d", h, axis)
		}
		widths[axes-1-axis] = h
	}
	extent, spacing := fmt.Sprintf("0 %d 0 %d 0 %d", cells[0], cells[1], cells[2]), fmt.Sprint(widths[0], widths[1], widths[2])
	header := binary.LittleEndian.AppendUint64(fmt.Appendf(nil, vtiHeader, extent, spacing, components), bytes)
	if _, err := w.Write(header); err != nil {
		return err
	}
	if err := writeFloats(w, values); err != nil {
		return err
	}
	_, err := io.WriteString(w, vtiFooter)
	return err
}
