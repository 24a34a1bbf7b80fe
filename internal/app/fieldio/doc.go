// Package fieldio reads and writes fields, which are arrays of real numbers, and
// the other files of the command.
//
// A format is one row of the table in fieldio.go. [Read] recognises a file by
// its first bytes, takes what is left for text or raw data, and undoes gzip and bzip2 on the way.
// The subpackages know the syntax of the larger formats. Values
// are those stored: images are never rescaled, and [MapPhases] gives them a meaning.
//
// A reader checks the header against the size of the file and against
// [ReadSettings.MaxCells] before it allocates, and decompresses no more than the
// header promises. A writer needs only a stream, as [WriteFile] sees to it that
// a file is replaced whole or not at all.
//
// Processes may share a field, and then call [Read], [MapPhases] and [Write] together. They get the same error.
package fieldio
