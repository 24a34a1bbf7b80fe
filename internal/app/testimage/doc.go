// Package testimage gives the examples a square grey picture, generated or read
// from a file. A picture is size×size values from 0 (black) to 1, in C order.
package testimage
