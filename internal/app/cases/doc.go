// Package cases generates the problems of the benchmarks (problem.go), lists those that calibrate
// package choose (calibration.go), and holds its forecasts against their timings (record.go).
package cases
