// Command solve is solve.py in Go, with the same arguments. Both run in a process of their own,
// as the size of the heap decides how often fresh pages are touched.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	alpha, b := must(fieldio.Read(os.Args[2], fieldio.ReadSettings{})), must(fieldio.Read(os.Args[3], fieldio.ReadSettings{})).Values
	g := must(fdgrid.New(alpha.Shape...))
	operator := func() krylov.Operator { return must(operators.NewElliptic(g, alpha.Values, nil)) }
	if os.Args[1] == "matrix" {
		matrix := must(operators.NewElliptic(g, alpha.Values, nil)).CSR()
		operator = func() krylov.Operator { return must(operators.FromCSR(matrix)) }
	}
	var seconds []float64
	for range must(strconv.Atoi(os.Args[4])) {
		start, a := time.Now(), operator()
		must(krylov.Solve(context.Background(), make([]float64, len(b)), a, b, must(precond.NewAuto(a, nil, nil)), nil))
		seconds = append(seconds, time.Since(start).Seconds())
	}
	slices.Sort(seconds)
	fmt.Println(seconds[len(seconds)/2])
}
