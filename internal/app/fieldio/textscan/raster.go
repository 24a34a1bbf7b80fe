package textscan

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
)

// rasterLine matches a line of the header of an ESRI grid, or of one from GRASS.
var rasterLine = regexp.MustCompile(`^"?(?i:(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?)[\s",;:=]+|` +
	`(north|south|east|west|rows|cols|null):\s*)([^\s";]*[^\s",;])[\s",;]*$`)

// esriNoData marks the empty cells of a grid whose header names no other value.
const esriNoData = -9999

// takeRasterHeader reads the shape and the no-data value out of the headings, if they are such a header.
func (t *tableReader) takeRasterHeader() error {
	header := map[string]heading{}
	for _, h := range t.headings {
		if m := rasterLine.FindSubmatch(h.text); m != nil {
			header[string(bytes.ToLower(slices.Concat(m[1], m[2])))] = heading{h.line, m[3]}
		}
	}
	keys, noData := []string{"nrows", "ncols"}, []float64{esriNoData}
	if header["north"].line > 0 {
		keys, noData = []string{"rows", "cols"}, nil
	}
	for _, key := range []string{"nodata_value", "nodata", "null"} {
		if v, err := new(Numbers).Parse(header[key].text, 1, 1); err == nil {
			noData, t.noData = []float64{v}, []float64{v}
		}
	}
	if header[keys[0]].line == 0 || header[keys[1]].line == 0 {
		return nil
	}
	var shape []int
	for _, key := range keys {
		n, err := new(Numbers).Parse(header[key].text, 1, 1)
		if err != nil || n < 1 || n > math.MaxInt32 || isFraction(n) {
			return place{line: header[key].line}.errorf("%s is %s, not a count", key, Quote(header[key].text))
		}
		shape = append(shape, int(n))
	}
	if shape[0] > t.MaxValues/shape[1] {
		return fmt.Errorf("%w: the header declares %s, more cells than the limit of %d (--max-cells)", core.ErrShape, core.Shape(shape), t.MaxValues)
	}
	t.declared, t.Count, t.noData = shape, shape[0]*shape[1], noData
	t.declarer = fmt.Sprintf("its header, with %s %d and %s %d,", keys[0], shape[0], keys[1], shape[1])
	t.headings = slices.DeleteFunc(t.headings, func(h heading) bool { return rasterLine.Match(h.text) })
	return nil
}
