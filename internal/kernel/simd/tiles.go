package simd

// ProductRows is the number of rows that [Panels.Product] updates.
const ProductRows = 6

func transposeGo[T Float](dst []T, dstStride, dstStep int, src []T, srcStride, srcStep, count int) {
	lanes := Lanes[T]()
	for tile := range count {
		for i := range lanes {
			for j, v := range src[tile*srcStep+i*srcStride:][:lanes] {
				dst[tile*dstStep+j*dstStride+i] = v
			}
		}
	}
}

func productGo[T Float](c []T, cStride int, a []T, aStride int, b []T, bStride, count int) {
	for r := range ProductRows {
		for l := 0; l < 2*Lanes[T](); l += 4 {
			sums := c[r*cStride+l:][:4]
			s0, s1, s2, s3 := sums[0], sums[1], sums[2], sums[3]
			for j, factor := range a[r*aStride:][:count] {
				row := b[j*bStride+l:][:4]
				s0, s1, s2, s3 = s0+factor*row[0], s1+factor*row[1], s2+factor*row[2], s3+factor*row[3]
			}
			sums[0], sums[1], sums[2], sums[3] = s0, s1, s2, s3
		}
	}
}
