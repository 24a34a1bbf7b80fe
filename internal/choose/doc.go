// Package choose has the one list of the families of preconditioners (list.go), and picks
// among them (auto.go). The pick rests on a forecast of each one's time (forecast.go), whose
// constants stand in one table (costs.go).
package choose
