package fieldio

import (
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/internal/core"
)

// WriteMatrix stores a matrix in Matrix Market's general coordinate form, as
// [WriteFile] does. The name must end in .mtx or .mtx.gz.
func WriteMatrix(path string, a *sparse.CSR) error {
	if err := cmp.Or(core.NotNil("the matrix", a), checkMatrixName(path)); err != nil {
		return fileError(path, err)
	}
	return WriteFile(path, func(w io.Writer) error { return writeMTXMatrix(w, a) })
}

// CheckMatrixWritable reports, before any work is spent, a path that [WriteMatrix] would refuse.
func CheckMatrixWritable(path string) error {
	if err := checkMatrixName(path); err != nil {
		return fileError(path, err)
	}
	return CheckWritableFile(path)
}

func checkMatrixName(path string) error {
	if f, err := formatToWrite(path); err != nil || !f.names(".mtx") {
		return invalid("a matrix is written as Matrix Market; the name must end in .mtx or .mtx.gz")
	}
	return nil
}

func writeMTXMatrix(w io.Writer, a *sparse.CSR) error {
	raw := a.RawMatrix()
	if _, err := fmt.Fprintf(w, "%s matrix coordinate real general\n%d %d %d\n", mtxBanner, raw.I, raw.J, raw.Indptr[raw.I]); err != nil {
		return err
	}
	var text []byte
	for i := range raw.I {
		text = text[:0]
		for k := raw.Indptr[i]; k < raw.Indptr[i+1]; k++ {
			text = append(strconv.AppendInt(text, int64(i+1), 10), ' ')
			text = append(strconv.AppendInt(text, int64(raw.Ind[k]+1), 10), ' ')
			text = append(appendNumber(text, raw.Data[k]), '\n')
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
	}
	return nil
}
