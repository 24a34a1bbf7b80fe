// Command bench prints the tables of docs/, as Markdown. Run nothing else beside it.
//
//	go run ./bench [-data DIR] [-only TEXT] [-rounds N] [-plot FILE] [-record FILE] [TABLE ...]
//
// The default is all the tables:
//
//	families  each family's iterations, and auto's time over the best; -plot draws the times as a PNG
//	products  the products that auto takes on operators with no matrix
//	race      the default solve against hypre
//	matrices  the same from a CSR matrix with no grid
//	fft       the transforms against FFTW
//	scaling   time and memory over cores and sizes
//	ranks     time and memory under Open MPI, and the race on two ranks
//	costs     the constants of auto's forecasts, refitted to timings on generated problems
//	petsc     PETSc's tutorials on one core, with matprobe, hypre and gamg
//	python    matprobe.solve against the same calls in Go
//
// The race, matrices and ranks need hypre and MPI, and fft needs FFTW: on Debian, libhypre-dev, openmpi-bin and
// libfftw3-dev. The last two tables need the packages that .ci/bindings installs.
// Cases on real data are skipped without the folder that holds them.
//
// The tests of internal/choose hold the forecasts against a record of timings. After a
// change to a family or to the cases, make it anew:
//
//	go run ./bench -record internal/choose/testdata/timings.txt costs
package main
