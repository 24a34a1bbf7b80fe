package meansymbol

import (
	"math"

	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A sample is the responses to impulses at some sites, by the component that was struck.
type sample struct {
	sites     [][3]int
	responses [][]float64
}

// A prober takes samples of an operator.
type prober struct {
	*inspect.Subject
	n [3]int
}

// places are where single impulses go, as shares of the sides. The first is where the subject's own lies.
var places = [][]float64{{0.4, 0.4, 0.4}, {0.9, 0.65, 0.15}, {0.15, 0.9, 0.65}, {0.65, 0.15, 0.9}}

// site returns a place, which between walls is drawn towards the middle.
func (p prober) site(place []float64) (site [3]int) {
	for a, axis := range p.Mesh.Axes {
		share := place[a]
		if !axis.Wraps() {
			share = 0.4 + (share-0.4)/3
		}
		site[3-len(p.Mesh.Axes)+a] = int(share*float64(axis.Cells) + 1e-9)
	}
	return site
}

func (p prober) cell(site [3]int) int { return (site[0]*p.n[1]+site[1])*p.n[2] + site[2] }

func (p prober) take(sites ...[3]int) (sample, error) {
	t, c := sample{sites: sites}, p.Components
	if known := p.Impulse(); known != nil && len(sites) == 1 && known.Cell == p.cell(sites[0]) {
		t.responses = append(t.responses, known.V)
	}
	u := p.Borrow(p.N)
	defer p.Return(u)
	for k := len(t.responses); k < c.Len(); k++ {
		v := vec.New(p.N)
		if k%c.Parts() == 1 { // A(iu) = i·Au
			for i, z := range vec.AsComplex(t.responses[k-1]) {
				v[2*i], v[2*i+1] = -imag(z), real(z)
			}
		} else {
			start, stride := c.Place(k, p.N)
			p.Zero(u)
			for _, site := range sites {
				u[start+stride*p.cell(site)] = 1
			}
			if err := p.Probe(v, u); err != nil {
				return t, err
			}
		}
		t.responses = append(t.responses, v)
	}
	return t, nil
}

// reach returns how far along each axis the response to impulses at one site stands above rounding.
func (p prober) reach(v []float64, site [3]int) (radius [3]int) {
	field := p.Borrow(p.Mesh.Size)
	defer p.Return(field)
	for k := range p.Components.Len() {
		p.Components.Gather(p.Env, field, v, k)
		negligible := 1e-13 * p.MaxAbs(field)
		for i, value := range field {
			for axis := 2; axis >= 0 && math.Abs(value) > negligible; axis-- {
				d := i%p.n[axis] - site[axis]
				radius[axis], i = max(radius[axis], min(max(d, -d), p.n[axis]-max(d, -d))), i/p.n[axis]
			}
		}
	}
	return radius
}

// scout returns the reach from one product, and its sample if that took no more.
func (p prober) scout(site [3]int) (radius [3]int, samples []sample, err error) {
	if p.Components.Len() == p.Components.Parts() {
		t, err := p.take(site)
		if err != nil {
			return radius, nil, err
		}
		return p.reach(t.responses[0], site), []sample{t}, nil
	}
	u, v := p.mixture(site), vec.New(p.N)
	err = p.Probe(v, u)
	return p.reach(v, site), nil, err
}

// weight is that of a component in a mixture. No two are in a simple ratio, so that no coupling cancels.
func weight(k int) float64 { return math.Sqrt(float64(k) + math.E) }

// mixture strikes every component at some sites.
func (p prober) mixture(sites ...[3]int) []float64 {
	u := vec.New(p.N)
	for k := range p.Components.Len() {
		start, stride := p.Components.Place(k, p.N)
		for _, site := range sites {
			u[start+stride*p.cell(site)] = weight(k)
		}
	}
	return u
}

// share lets the test of symmetry use a sample.
func (p prober) share(t sample) {
	v := vec.New(p.N)
	for k, response := range t.responses {
		p.AddScaled(v, weight(k), response)
	}
	p.Remember(inspect.Pair{U: p.mixture(t.sites...), V: v})
}

// comb returns sites whose boxes of a radius do not meet each other or a wall.
func (p prober) comb(radius [3]int) [][3]int {
	sites := [][3]int{{}}
	for a, axis := range p.Mesh.Axes {
		at, margin := 3-len(p.Mesh.Axes)+a, 0
		if !axis.Wraps() {
			margin = 1
		}
		var grown [][3]int
		for _, site := range sites {
			for site[at] = radius[at] + margin; site[at]+radius[at]+margin < axis.Cells; site[at] += 2*radius[at] + 1 {
				grown = append(grown, site)
			}
		}
		sites = grown
	}
	return sites
}

func (p *Plan) probe(s *inspect.Subject) (*kernel, error) {
	r := prober{s, padded(p.mesh.Shape)}
	radius, samples, err := r.scout(r.site(places[0]))
	if err != nil {
		return nil, err
	}
	k := &kernel{m: s.Components.Len()}
	for axis, n := range r.n {
		radius[axis] = max(radius[axis], min(1, n-1)) // The impulse may have struck a void.
		k.lo[axis], k.hi[axis] = -radius[axis], radius[axis]
	}
	if comb := r.comb(radius); len(comb) > len(places) && !s.Convolution {
		t, err := r.take(comb...)
		if err != nil {
			return nil, err
		}
		if len(s.Pairs()) == 0 {
			r.share(t)
		}
		return k.average(r, []sample{t}), nil
	}
	sites := len(places)
	if c := s.Components; c.Len() > c.Parts() { // Each then costs several products, and more do not repay that.
		sites = 3
	}
	for i := len(samples); i < sites && !s.Convolution; i++ {
		t, err := r.take(r.site(places[i]))
		if err != nil {
			return nil, err
		}
		samples = append(samples, t)
	}
	for axis, n := range r.n {
		k.lo[axis], k.hi[axis] = -(n-1)/2, n/2
		for _, t := range samples {
			if at := t.sites[0][axis]; p.period[axis] > n {
				k.hi[axis] = min(k.hi[axis], at, n-1-at)
				k.lo[axis] = -k.hi[axis]
			}
		}
	}
	k.singles = samples
	return k.average(r, samples), nil
}
