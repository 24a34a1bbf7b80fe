// Package textscan reads numbers from text as people save it.
//
// Each kind of untidiness is dealt with in one place. [Lines] undoes the
// encoding, the line endings and typographic spaces and signs. [Numbers] knows
// the spellings of a number. [ReadTable] finds a table's separator and headings,
// an ESRI grid's among them, and [ReadGSLIB] reads a table whose header names its columns.
// Whatever could be read in two ways is an error that names the line.
package textscan
