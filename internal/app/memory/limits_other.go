//go:build !linux

package memory

// macOS and Windows add swap space on demand, so no size is clearly too large.
func limits() []Limit { return nil }

func canGrow(float64) bool { return true }

func ownGroups() string { return "" }
