// Package probing is the family of Chiu and Demanet, which fits the pseudoinverse of an
// operator in a basis of package separable. Its [Experiment] serves package probe too.
package probing
