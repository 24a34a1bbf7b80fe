//go:build !linux

package vec

// allocateLong returns zeroed memory that starts on a page, as the runtime's large objects do.
func allocateLong(bytes int) []byte { return make([]byte, bytes) }
