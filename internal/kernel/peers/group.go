package peers

import (
	"math"
	"slices"
	"unsafe"
)

// A Transport carries data between the ranks of a group.
type Transport interface {
	// Reduce combines the values of all the ranks, entry by entry. Each gets the same bits.
	Reduce(values []float64, op Op)
	// Exchange returns once all the messages have gone or come. None is empty or for this rank
	// itself. Those between two ranks match in the order in which they are listed.
	Exchange(sends, receives []Message)
}

// An Op is the operation of a reduction.
type Op int

// The operations.
const (
	OpSum Op = iota
	OpMax
)

// A Message is some memory, and the rank that it goes to or comes from.
type Message struct {
	Rank int
	Data []byte
}

// With returns the message of some values, which must hold no pointer.
func With[T any](rank int, values []T) Message {
	return Message{rank, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(*new(T))))}
}

// A Group is two or more processes.
type Group struct {
	transport  Transport
	rank, size int
	// Threads, if positive, is this process's share of the cores of its machine.
	Threads int
}

// NewGroup returns the group of a transport, or nil if that has one rank.
func NewGroup(t Transport, rank, size int) *Group {
	if size == 1 {
		return nil
	}
	return &Group{transport: t, rank: rank, size: size}
}

// Rank returns the number of this process. It is not collective.
func (g *Group) Rank() int {
	if g == nil {
		return 0
	}
	return g.rank
}

// Size returns the number of processes. It is not collective.
func (g *Group) Size() int {
	if g == nil {
		return 1
	}
	return g.size
}

// Sum replaces each value by its sum over the processes.
func (g *Group) Sum(values []float64) {
	if g != nil && len(values) > 0 {
		g.transport.Reduce(values, OpSum)
	}
}

// Max replaces each value by the greatest. A NaN counts as +Inf, as it would make the order matter.
func (g *Group) Max(values []float64) {
	if g == nil || len(values) == 0 {
		return
	}
	for i, v := range values {
		if math.IsNaN(v) {
			values[i] = math.Inf(1)
		}
	}
	g.transport.Reduce(values, OpMax)
}

// Add is [Group.Sum] for some variables. Whole numbers are exact up to 2⁵³.
func Add[T int | float64](g *Group, variables ...*T) {
	if g == nil {
		return
	}
	values := make([]float64, len(variables))
	for i, v := range variables {
		values[i] = float64(*v)
	}
	g.Sum(values)
	for i, v := range variables {
		*v = T(values[i])
	}
}

// Total returns the sum of v over the processes.
func Total[T int | float64](g *Group, v T) T {
	if g == nil {
		return v
	}
	values := []float64{float64(v)}
	g.Sum(values)
	return T(values[0])
}

// Greatest returns that of the processes' values.
func (g *Group) Greatest(v float64) float64 {
	if g == nil {
		return v
	}
	values := []float64{v}
	g.Max(values)
	return values[0]
}

// Least returns that of the processes' values.
func (g *Group) Least(v float64) float64 { return -g.Greatest(-v) }

// Any reports whether a condition holds on some process.
func (g *Group) Any(holds bool) bool {
	if holds {
		return g.Greatest(1) > 0
	}
	return g.Greatest(0) > 0
}

// Exchange is as [Transport.Exchange], but for any messages. Only the ranks that they name take part.
func (g *Group) Exchange(sends, receives []Message) {
	rank, next := g.Rank(), 0
	for _, m := range sends {
		if m.Rank == rank && len(m.Data) > 0 {
			for receives[next].Rank != rank || len(receives[next].Data) == 0 {
				next++
			}
			copy(receives[next].Data, m.Data)
			next++
		}
	}
	remote := func(list []Message) []Message {
		return slices.DeleteFunc(slices.Clone(list), func(m Message) bool { return m.Rank == rank || len(m.Data) == 0 })
	}
	if sends, receives = remote(sends), remote(receives); len(sends)+len(receives) > 0 {
		g.transport.Exchange(sends, receives)
	}
}

// Starts returns where the part of each rank starts in the row of all, given the length of ours, and last the end.
func (g *Group) Starts(length int) []int {
	lengths, starts := make([]float64, g.Size()), make([]int, g.Size()+1)
	lengths[g.Rank()] = float64(length)
	g.Sum(lengths)
	for rank, n := range lengths {
		starts[rank+1] = starts[rank] + int(n)
	}
	return starts
}

// Concat returns the values of all the ranks in a row. They must hold no pointer.
func Concat[T any](g *Group, values []T) []T {
	if g == nil {
		return values
	}
	starts := g.Starts(len(values))
	all := make([]T, starts[g.size])
	var sends, receives []Message
	for rank := range g.size {
		sends, receives = append(sends, With(rank, values)), append(receives, With(rank, all[starts[rank]:starts[rank+1]]))
	}
	g.Exchange(sends, receives)
	return all
}

// Trade sends own[0] to the rank before ours and own[1] to the one after, around the ring, and takes theirs in return.
func Trade[T any](g *Group, theirs, own [2][]T) {
	before, after := (g.Rank()+g.Size()-1)%g.Size(), (g.Rank()+1)%g.Size()
	g.Exchange([]Message{With(before, own[0]), With(after, own[1])}, []Message{With(after, theirs[1]), With(before, theirs[0])})
}
