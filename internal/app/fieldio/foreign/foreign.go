// Package foreign recognises formats that users bring and that are not read, and says how to convert each.
package foreign

import (
	"regexp"
	"slices"
	"strings"
)

// HeadLength is how much of a file [ByContent] wants to see.
const HeadLength = 4096

// A Format has a name with its article, and a line of advice.
type Format struct {
	Name, Advice string

	extensions string
	starts     func(head string) bool
}

func (f *Format) Error() string {
	return "this is " + f.Name + ", which is not supported; " + f.Advice
}

func at(offset int, magics ...string) func(string) bool {
	return func(head string) bool {
		return len(head) >= offset && slices.ContainsFunc(magics, func(m string) bool { return strings.HasPrefix(head[offset:], m) })
	}
}

func matches(pattern string) func(string) bool { return regexp.MustCompile(pattern).MatchString }

// isHDF5 allows for a block of the user's own before the signature.
func isHDF5(head string) bool {
	return slices.ContainsFunc([]int{0, 512, 1024, 2048}, func(offset int) bool { return at(offset, "\x89HDF\r\n\x1a\n")(head) })
}

// isPETSc looks for the class of a vector or a matrix, as a big-endian integer of 4 or 8 bytes.
func isPETSc(head string) bool {
	return at(0, "\x00\x12\x7b\x4e", "\x00\x12\x7b\x50")(strings.TrimPrefix(head, "\x00\x00\x00\x00"))
}

// isSEGY looks for cards of 80 columns that start with C, in EBCDIC or in ASCII.
func isSEGY(head string) bool {
	const card, text = 80, 3200
	if len(head) < text || head[0] != 0xc3 && head[0] != 'C' || head[1] == head[0] || strings.Contains(head[:card], "\n") {
		return false
	}
	space := map[byte]string{0xc3: "\x40\x40", 'C': "  "}[head[0]]
	return head[card] == head[0] && head[2*card] == head[0] && strings.Contains(head[:text], space)
}

const (
	save   = "numpy.save('a.npy', "
	export = "scipy.sparse.save_npz('a.npz', "
	matlab = "convert it in Python: " + save + "scipy.io.loadmat(FILE)[NAME]), or for a matrix " + export + "scipy.io.loadmat(FILE)[NAME])"
	unpack = "unpack it first; only gzip, bzip2 and zip are undone"
)

// Spreadsheet is a zip archive, which only its list of members gives away.
var Spreadsheet = &Format{"a spreadsheet", "save the sheet as CSV", ".xls .xlsx .ods", at(0, "\xd0\xcf\x11\xe0\xa1\xb1")}

var formats = []*Format{
	{"a MATLAB 7.3 .mat file (HDF5)", "convert it in Python: " + save + "h5py.File(FILE)[NAME][()].T); or save it with -v7, and use scipy.io.loadmat", "", at(0, "MATLAB 7.3 MAT")},
	{"a MATLAB .mat file", matlab, ".mat", at(0, "MATLAB 5.0 MAT")},
	{"a sparse matrix in Octave's text form", "save it with -v7, and " + matlab, "", matches(`^# Created by Octave.*\n# name: .*\n# type: sparse`)},
	{"an HDF5 file", "convert it in Python: " + save + "h5py.File(FILE)[NAME][()])", ".h5 .hdf5 .hdf .he5", isHDF5},
	{"a netCDF file", "convert it in Python: " + save + "xarray.open_dataset(FILE)[NAME].values)", ".nc", at(0, "CDF\x01", "CDF\x02", "CDF\x05")},
	{"a PETSc binary file", "convert it to Matrix Market with -mat_view ascii:a.mtx:ascii_matrixmarket, or read it in Python with PetscBinaryIO and save it as .npy or .npz", ".petsc", isPETSc},
	{"a Harwell-Boeing or Rutherford-Boeing file", "convert it to Matrix Market, as with scipy.io.mmwrite('a.mtx', scipy.io.hb_read(FILE))", ".hb .rb .rua .rsa .rra .rza .psa .pua",
		matches(`^.*\n( *\d+){4,5}\s*\n(?i:[rcpiq][suhzr][ae]) +\d+ +\d+ +\d+.*\n *\(`)},
	{"an NRRD file", "convert it in Python: " + save + "nrrd.read(FILE, index_order='C')[0])", ".nrrd .nhdr", at(0, "NRRD000")},
	{"a SEG-Y file", "convert it in Python: " + save + "segyio.open(FILE, ignore_geometry=True).trace.raw[:])", ".sgy .segy", isSEGY},
	{"a NIfTI file", "convert it in Python: " + save + "nibabel.load(FILE).get_fdata())", ".nii", at(344, "n+1\x00", "ni1\x00")},
	{"a DICOM file", "convert the scan to a TIFF stack, as ImageJ can", ".dcm", at(128, "DICM")},
	{"a MetaImage file", "give its .raw file with --shape and --dtype, or convert it to a TIFF stack", ".mha .mhd", matches(`^(ObjectType|NDims) *=`)},
	{"an Amira file", "convert it to a TIFF stack", ".am", at(0, "# AmiraMesh", "# Avizo")},
	{"a legacy VTK file", "convert it to .vti, as ParaView can", ".vtk", at(0, "# vtk DataFile")},
	{"a Surfer grid", "convert it with gdal_translate -of GTiff", "", matches(`^(DSAA\r?\n|DSBB|DSRB)`)},
	{"a binary file of Eclipse", "export the property as GRDECL text", ".egrid .init .unrst", at(0, "\x00\x00\x00\x10FILEHEAD", "\x00\x00\x00\x10INTEHEAD", "\x00\x00\x00\x10SEQNUM")},
	{"a JPEG image", "convert it to PNG or TIFF, best from the lossless original", ".jpg .jpeg", at(0, "\xff\xd8\xff")},
	{"a BMP, GIF or Netpbm image", "convert it to PNG or TIFF", ".bmp .gif .pbm .pgm .ppm", matches(`^(GIF8[79]a|P[1-6]\s+(#.*\s+)*\d+ +\d+\s+\d+\r?\n)`)},
	{"a tar archive", unpack, ".tar .tgz", at(257, "ustar")},
	{"an xz, Zstandard, 7z or RAR archive", unpack, ".xz .zst .7z .rar", at(0, "\xfd7zXZ\x00", "\x28\xb5\x2f\xfd", "7z\xbc\xaf\x27\x1c", "Rar!\x1a\x07")},
	Spreadsheet,
}

// ByContent returns the format that a file's first bytes show, or nil.
func ByContent(head []byte) *Format {
	text := string(head)
	return find(func(f *Format) bool { return f.starts(text) })
}

// ByExtension returns the format that an extension in lower case suggests, or nil.
func ByExtension(extension string) *Format {
	return find(func(f *Format) bool { return slices.Contains(strings.Fields(f.extensions), extension) })
}

func find(is func(*Format) bool) *Format {
	if i := slices.IndexFunc(formats, is); i >= 0 {
		return formats[i]
	}
	return nil
}
