package main

// A pair is a complex value in each lane. In memory it is a cell: a vector of
// real parts, then one of imaginary parts.
type pair struct{ re, im *node }

func loadPair(at address) pair {
	re := load(at)
	at.vectors++
	return pair{re, load(at)}
}

// twiddle returns complex number i of the table w, in every lane.
func twiddle(i int) pair {
	return pair{broadcast("w", 2*i), broadcast("w", 2*i+1)}
}

func (k *kernel) storePair(at address, z pair) {
	k.store(at, z.re)
	at.vectors++
	k.store(at, z.im)
}

func (k *kernel) plus(a, b pair) pair  { return pair{k.add(a.re, b.re), k.add(a.im, b.im)} }
func (k *kernel) minus(a, b pair) pair { return pair{k.sub(a.re, b.re), k.sub(a.im, b.im)} }

// plusI returns a + ib, and minusI returns a − ib.
func (k *kernel) plusI(a, b pair) pair  { return pair{k.sub(a.re, b.im), k.add(a.im, b.re)} }
func (k *kernel) minusI(a, b pair) pair { return pair{k.add(a.re, b.im), k.sub(a.im, b.re)} }

func (k *kernel) scaled(c *node, z pair) pair { return pair{k.mul(c, z.re), k.mul(c, z.im)} }

func (k *kernel) plusScaled(a pair, c *node, z pair) pair {
	return pair{k.mulAdd(a.re, c, z.re), k.mulAdd(a.im, c, z.im)}
}

func (k *kernel) times(z, w pair) pair {
	return pair{k.mulSub(k.mul(z.re, w.re), z.im, w.im), k.mulAdd(k.mul(z.im, w.re), z.re, w.im)}
}

// swapped returns i·conj(z). Swapping the inputs and outputs of a linear map
// conjugates its coefficients, which turns a transform into its inverse.
func (z pair) swapped() pair { return pair{z.im, z.re} }

func (k *kernel) timesConjugate(z, w pair) pair { return k.times(z.swapped(), w).swapped() }
