package fieldio

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func vtiOf(file, extent, pieces, appended string) string {
	return `<?xml version="1.0"?><!-- a > b --><VTKFile type="ImageData" ` + file + `><ImageData WholeExtent="` + extent + `">` +
		pieces + "</ImageData>" + appended + "</VTKFile>"
}

func pieceOf(extent, data, arrays string) string {
	return fmt.Sprintf(`<Piece Extent="%s"><%[2]s>%s</%[2]s></Piece>`, extent, data, arrays)
}

func cellsOf(file, attributes, text, appended string) string {
	return vtiOf(file, "0 3 0 2 0 0", pieceOf("0 3 0 2 0 0", "CellData", `<DataArray Name="k" `+attributes+">"+text+"</DataArray>"), appended)
}

func asciiArray(name, text string) string {
	return `<DataArray type="Float32" Name="` + name + `" format="ascii">` + text + "</DataArray>"
}

func encoded(parts ...string) (text string) {
	for _, part := range parts {
		text += base64.StdEncoding.EncodeToString([]byte(part))
	}
	return text
}

const (
	vtiZlib     = `compressor="vtkZLibDataCompressor"`
	vtiBinary   = `type="UInt8" format="binary"`
	vtiAppended = `type="UInt8" format="appended" offset="4"`
	sixBytes    = "\x01\x02\x03\x04\x05\x06"
)

// vtiForms each hold 1 to 6 in the shape 2x3.
func vtiForms() map[string]string {
	blocks := []string{deflated(sixBytes[:4]), deflated(sixBytes[4:])}
	header := fmt.Sprintf("\x02\x00\x00\x00\x04\x00\x00\x00\x02\x00\x00\x00%c\x00\x00\x00%c\x00\x00\x00", len(blocks[0]), len(blocks[1]))
	return map[string]string{
		"ASCII":          cellsOf("", `type="Int32" format="ascii"`, "\n <InformationKey><Value>9</Value></InformationKey> 1 2 3\n4 5 6", ""),
		"base64":         cellsOf("", vtiBinary, "\n  "+encoded("\x06\x00\x00\x00"+sixBytes)+"\n", ""),
		"base64, apart":  cellsOf(`byte_order="BigEndian" header_type="UInt64"`, vtiBinary, encoded("\x00\x00\x00\x00\x00\x00\x00\x06", sixBytes), ""),
		"base64, zlib":   cellsOf(vtiZlib, vtiBinary, encoded(header, blocks[0]+blocks[1]), ""),
		"appended, zlib": cellsOf(vtiZlib, vtiAppended, "", `<AppendedData encoding="raw"> _<<<<`+header+blocks[0]+blocks[1]+"</AppendedData>"),
		"appended text":  cellsOf("", vtiAppended, "", `<AppendedData encoding="base64">_AAAA`+encoded("\x06\x00\x00\x00", sixBytes)+"</AppendedData>"),
		"points in pieces": vtiOf("", "1 3 -1 0 5 5",
			pieceOf("1 2 -1 0 5 5", "PointData", asciiArray("k", "1 2 4 5"))+pieceOf("2 3 -1 0 5 5", "PointData", asciiArray("k", "2 3 5 6")), ""),
	}
}

func TestVTIForms(t *testing.T) {
	for name, file := range vtiForms() {
		got, err := Read(textFile(t, "a", file), ReadSettings{})
		require.NoError(t, err, name)
		assert.Equal(t, fieldOf([]int{2, 3}, 1, 2, 3, 4, 5, 6), got, name)
		for n := range len(file) - len("</AppendedData></VTKFile>") {
			_, err := readBytes(readVTI, []byte(file[:n]))
			assert.Error(t, err, "%s, cut to %d bytes", name, n)
		}
	}
}

func TestOurVTIReadsBack(t *testing.T) {
	for _, shape := range [][]int{{24}, {4, 6}, {24, 1}, {2, 3, 4}, {1, 4, 6}} {
		var file bytes.Buffer
		require.NoError(t, writeVTI(&file, fieldOf(shape, ramp(24)...)))
		got, err := Read(storeBytes(t, "u.vti.gz", gzipBytes(file.Bytes())), ReadSettings{})
		require.NoError(t, err)
		assert.Equal(t, fieldOf(shape, ramp(24)...), got)
	}
}

func TestChoosingAVTIArray(t *testing.T) {
	const extent = "0 1 0 0 0 0"
	path := textFile(t, "a.vti", vtiOf("", extent, pieceOf(extent, "PointData", asciiArray("phi", "1 2")+asciiArray("k &amp; x", ".1 4")), ""))
	got, err := Read(path+":k & x", ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, []float64{float64(float32(0.1)), 4}, got.Values)
	_, err = Read(path, ReadSettings{})
	assert.ErrorContains(t, err, `"phi", "k & x"`)
}

func TestFaultyVTINamesTheCause(t *testing.T) {
	const text = `type="Float64" format="ascii"`
	forms := vtiForms()
	for cause, file := range map[string]string{
		"holds 5 values":      cellsOf("", text, "1 2 3 4 5", ""),
		"more values":         cellsOf("", text, "1 2 3 4 5 6 7", ""),
		"3 components":        cellsOf("", text+` NumberOfComponents="3"`, "", ""),
		`type "Bit"`:          cellsOf("", `type="Bit" format="ascii"`, "", ""),
		"the array has 5":     cellsOf("", vtiBinary, encoded("\x05\x00\x00\x00"+sixBytes), ""),
		"vtkLZ4":              cellsOf(`compressor="vtkLZ4DataCompressor"`, vtiBinary, "AAAA", ""),
		"UnstructuredGrid":    `<VTKFile type="UnstructuredGrid">`,
		"--max-cells":         strings.ReplaceAll(forms["ASCII"], "0 3 0 2 0 0", "0 9999 0 9999 0 9999"),
		"can hold":            strings.ReplaceAll(forms["ASCII"], "0 3 0 2 0 0", "0 9999 0 9999 0 0"),
		"no piece holds cell": strings.Replace(forms["points in pieces"], `"2 3 -1`, `"1 2 -1`, 1),
		"checksum":            strings.Replace(forms["appended, zlib"], "\x0c</App", "\x0d</App", 1),
	} {
		_, err := Read(textFile(t, "a.vti", file), ReadSettings{})
		assert.ErrorContains(t, err, cause)
	}
}

func FuzzVTI(f *testing.F) {
	for _, file := range vtiForms() {
		f.Add([]byte(file))
	}
	fuzzReader(f, readVTI)
}
