// Package host is the library as a program in another language sees it: numbered handles, options in
// a string, and errors as codes. It has all of the C interface that needs no cgo; bindings/c has the rest.
package host
