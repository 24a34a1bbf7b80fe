// Package vec holds [Env], the surroundings of a solve or a set-up, whose methods are the
// threaded operations on long vectors. Every inner product of a solver goes through it.
// Lengths are the caller's to check; a destination may be one of the sources, but must
// not overlap one in any other way.
//
// It also allocates and lends vectors ([New], [Env.Borrow], [Pool]), and fills them
// with seeded noise.
package vec
