package choose

// Costs are the constants of the forecasts. Times are in units of one cell's share of an
// iteration of plain CG, and are for each cell unless they say otherwise.
type Costs struct {
	Pair32, Pair64            float64 // an FFT pair in float32 and in float64
	Mirror                    float64 // what node-centred walls on every axis add to it, over the plain pair
	Tridiagonal               float64 // what the solves along one axis add to it
	Stencil, Tensor, Spectral float64 // a product with each kind of operator
	Diagonal                  float64 // a product with Jacobi's C
	Cycle                     float64 // a V-cycle, for each axis
	Sweeps, Levels            float64 // a cycle of aggregation, and its small levels for the whole grid
	Crowded                   float64 // what that and its set-up gain, over themselves, if every face is loose
	Orthogonal                float64 // a step of GMRES, for each vector that it keeps
	Calls                     float64 // an iteration, for the whole grid
	Planning                  float64 // the transforms, for the whole grid
	JacobiFill, GreenFill     float64 // the set-up of each family
	FluxFill, TwoLevelFill    float64
	LayersFill                float64
	Merging                   float64 // aggregation's set-up
	Coarsening                float64 // multigrid's set-up, for each axis
	BlockFill, BlockFactor    float64 // two-level's block of m modes: for each of m², and of m³
	BlockSolve                float64 // a solve with it, for each of m²

	// Iterations, and the factors in their formulas.
	Aggregation  float64
	Multigrid    float64
	Indefinite   float64 // for each mode that a negative shift turns negative
	OpenWall     float64 // for the root of the side, where part of a Dirichlet wall is open
	Advection    float64 // for each unit of the Péclet number
	Pores, Necks float64 // Green's condition number around insulators: at least, and for the square of their share
	Bypass       float64 // how much less the necks matter in 3-D
	FluxSmooth   float64 // for the fourth root of the contrast
	FluxShift    float64 // over the bound for the root of the shift's contrast
	Potential    float64 // two-level, for the root of the potential at the edge of the block
	Jump         float64 // two-level, for the root of a jump
	Jacobi       float64 // over the classical bound
}

// Calibrated is the table in use. "go run ./bench costs" refits it, and a test holds it
// against the timings that -record leaves in testdata/timings.txt.
var Calibrated = Costs{
	Pair32: 0.6, Pair64: 1, Mirror: 2, Tridiagonal: 1, Stencil: 0.4, Tensor: 2, Spectral: 7, Diagonal: 0.25, Cycle: 8, Sweeps: 4, Levels: 2e4, Crowded: 14, Orthogonal: 0.15, Calls: 1e3,
	Planning: 3e4, JacobiFill: 1, GreenFill: 0.1, FluxFill: 1.5, TwoLevelFill: 2.5, LayersFill: 1, Merging: 12, Coarsening: 150,
	BlockFill: 4, BlockFactor: 0.005, BlockSolve: 0.1667,
	Aggregation: 8.5, Multigrid: 12, Indefinite: 5, OpenWall: 6, Advection: 2, Pores: 6, Necks: 700, Bypass: 6, FluxSmooth: 5.2, FluxShift: 0.7, Potential: 19, Jump: 3, Jacobi: 0.4,
}
