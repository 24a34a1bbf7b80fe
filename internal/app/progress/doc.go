// Package progress shows a progress bar on a terminal, and only there.
//
// The work itself only stores a number. A goroutine draws it a few times a second,
// and not at all during the first moments, so that quick work shows nothing.
package progress
