// Command bench prints the tables of docs/, as Markdown. Run nothing else beside it.
//
//	go run ./bench [-data DIR] [-only TEXT] [TABLE ...]
//
// The tables are families, race, fft and scaling; the default is all. The race
// needs hypre and MPI, and fft needs FFTW: on Debian, libhypre-dev, openmpi-bin and
// libfftw3-dev. Cases on real data are skipped without the folder that holds them.
package main
