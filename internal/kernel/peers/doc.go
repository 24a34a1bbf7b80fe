// Package peers is how processes work together: reductions, messages, and agreement on errors,
// over a [Transport] that is MPI or a stand-in for it.
//
// Every method is collective: all the processes of a group call the same ones in the same order, each from
// the goroutine that called into the module, and never inside a threaded loop. A nil [Group] is a process on its own.
package peers
