package textscan

import (
	"bytes"
	"regexp"
	"strconv"
)

var shapeComment = regexp.MustCompile(`^"?[#%] *shape: *([1-9]\d*(?:x[1-9]\d*)*)[\s",;]*$`)

// DeclaredShape returns the shape in a comment such as "# shape: 2x3x4", and its
// number of cells. For any other line it returns nil.
func DeclaredShape(line []byte) (shape []int, cells int) {
	match := shapeComment.FindSubmatch(line)
	if match == nil {
		return nil, 0
	}
	cells = 1
	for word := range bytes.SplitSeq(match[1], []byte("x")) {
		n, err := strconv.Atoi(string(word))
		if err != nil || cells*n/n != cells {
			return nil, 0
		}
		shape, cells = append(shape, n), cells*n
	}
	return shape, cells
}
